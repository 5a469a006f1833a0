/** Names a Go function by its Compact type. Being Serializable, as every processor is, it must be registered as Compact. */
public record Suffix(String text) implements Remote {}
