import com.hazelcast.core.IExecutorService;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;

/** The operations on one client's executors. */
final class Tasks {
    private final Map<Object, Future<?>> started = new HashMap<>();

    Object run(String op, IExecutorService executor, List<Object> a) throws InterruptedException, ExecutionException {
        return switch (op) {
            case "executor.submit" -> executor.submitToKeyOwner((Callable<?>) a.get(1), a.get(0)).get();
            case "executor.submitToAll" -> submitToAll(executor, (Callable<?>) a.get(0));
            case "executor.start" ->
                    Client.nothing(() -> started.put(a.get(0), executor.submitToKeyOwner((Callable<?>) a.get(2), a.get(1))));
            case "executor.result" -> started.get(a.get(0)).get();
            case "executor.cancel" -> started.get(a.get(0)).cancel(true);
            case "executor.shutdown" -> Client.nothing(executor::shutdown);
            case "executor.isShutdown" -> executor.isShutdown();
            default -> throw new IllegalArgumentException("the driver has no operation " + op);
        };
    }

    private static <T> List<T> submitToAll(IExecutorService executor, Callable<T> task)
            throws InterruptedException, ExecutionException {
        var results = new ArrayList<T>();
        for (Future<T> future : executor.submitToAllMembers(task).values()) {
            results.add(future.get());
        }
        return results;
    }
}
