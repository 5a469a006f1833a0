import com.hazelcast.collection.IQueue;
import com.hazelcast.collection.ItemEvent;
import com.hazelcast.collection.ItemListener;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The operations on a queue. */
final class Queues {
    /** Logs a queue's events. */
    record Logger(Events events, String log) implements ItemListener<Object> {
        @Override
        public void itemAdded(ItemEvent<Object> e) {
            events.add(log, "added", e.getItem());
        }

        @Override
        public void itemRemoved(ItemEvent<Object> e) {
            events.add(log, "removed", e.getItem());
        }
    }

    private Queues() {}

    static Object run(String op, IQueue<Object> q, List<Object> a) throws InterruptedException {
        return switch (op) {
            case "queue.offer" -> a.size() == 1 ? q.offer(a.get(0)) : q.offer(a.get(0), millis(a, 1), TimeUnit.MILLISECONDS);
            case "queue.put" -> {
                q.put(a.get(0));
                yield null;
            }
            case "queue.poll" -> a.isEmpty() ? q.poll() : q.poll(millis(a, 0), TimeUnit.MILLISECONDS);
            case "queue.take" -> q.take();
            case "queue.peek" -> q.peek();
            case "queue.items" -> List.of(q.toArray());
            case "queue.drain" -> drain(q, a);
            case "queue.size" -> q.size();
            case "queue.isEmpty" -> q.isEmpty();
            case "queue.remainingCapacity" -> q.remainingCapacity();
            case "queue.contains" -> q.contains(a.get(0));
            case "queue.remove" -> q.remove(a.get(0));
            case "queue.addAll" -> q.addAll(a);
            case "queue.containsAll" -> q.containsAll(a);
            case "queue.removeAll" -> q.removeAll(a);
            case "queue.retainAll" -> q.retainAll(a);
            case "queue.clear" -> Client.nothing(q::clear);
            case "queue.destroy" -> Client.nothing(q::destroy);
            default -> throw new IllegalArgumentException("the driver has no operation " + op);
        };
    }

    private static long millis(List<Object> args, int i) {
        return ((Duration) args.get(i)).toMillis();
    }

    private static List<Object> drain(IQueue<Object> q, List<Object> limit) {
        var items = new ArrayList<>();
        if (limit.isEmpty()) {
            q.drainTo(items);
        } else {
            q.drainTo(items, Integer.parseInt((String) limit.get(0)));
        }
        return items;
    }
}
