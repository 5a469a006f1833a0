import java.util.concurrent.Callable;

/** A plain record, which the client serializes as Compact with no configuration. It is also a task. */
public record Person(String name, int age) implements Callable<Object> {
    @Override
    public Object call() {
        throw new UnsupportedOperationException("this runs on a member");
    }
}
