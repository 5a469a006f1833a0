/** A plain record, which the client serializes as Compact with no configuration. */
public record Person(String name, int age) {}
