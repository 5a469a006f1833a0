import com.hazelcast.core.EntryView;
import com.hazelcast.map.IMap;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** The operations on a map. */
final class Maps {
    private static final TimeUnit MS = TimeUnit.MILLISECONDS;

    private Maps() {}

    static Object run(String op, IMap<Object, Object> m, List<Object> a) throws InterruptedException {
        return switch (op) {
            case "map.put" -> switch (a.size()) {
                case 2 -> m.put(a.get(0), a.get(1));
                case 3 -> m.put(a.get(0), a.get(1), millis(a, 2), MS);
                default -> m.put(a.get(0), a.get(1), millis(a, 2), MS, millis(a, 3), MS);
            };
            case "map.set" -> nothing(switch (a.size()) {
                case 2 -> () -> m.set(a.get(0), a.get(1));
                case 3 -> () -> m.set(a.get(0), a.get(1), millis(a, 2), MS);
                default -> () -> m.set(a.get(0), a.get(1), millis(a, 2), MS, millis(a, 3), MS);
            });
            case "map.putTransient" -> nothing(a.size() == 3
                    ? () -> m.putTransient(a.get(0), a.get(1), millis(a, 2), MS)
                    : () -> m.putTransient(a.get(0), a.get(1), millis(a, 2), MS, millis(a, 3), MS));
            case "map.get" -> m.get(a.get(0));
            case "map.remove" -> m.remove(a.get(0));
            case "map.delete" -> nothing(() -> m.delete(a.get(0)));
            case "map.containsKey" -> m.containsKey(a.get(0));
            case "map.putIfAbsent" -> switch (a.size()) {
                case 2 -> m.putIfAbsent(a.get(0), a.get(1));
                case 3 -> m.putIfAbsent(a.get(0), a.get(1), millis(a, 2), MS);
                default -> m.putIfAbsent(a.get(0), a.get(1), millis(a, 2), MS, millis(a, 3), MS);
            };
            case "map.replace" -> m.replace(a.get(0), a.get(1));
            case "map.replaceIfSame" -> m.replace(a.get(0), a.get(1), a.get(2));
            case "map.removeIfSame" -> m.remove(a.get(0), a.get(1));
            case "map.getAll" -> flatten(m.getAll(new HashSet<>(a)).entrySet().iterator());
            case "map.putAll" -> nothing(() -> m.putAll(pairs(a)));
            case "map.size" -> m.size();
            case "map.isEmpty" -> m.isEmpty();
            case "map.clear" -> nothing(m::clear);
            case "map.destroy" -> nothing(m::destroy);
            case "map.setTtl" -> m.setTtl(a.get(0), millis(a, 1), MS);
            case "map.tryPut" -> m.tryPut(a.get(0), a.get(1), millis(a, 2), MS);
            case "map.tryRemove" -> m.tryRemove(a.get(0), millis(a, 1), MS);
            case "map.evict" -> m.evict(a.get(0));
            case "map.evictAll" -> nothing(m::evictAll);
            case "map.flush" -> nothing(m::flush);
            case "map.containsValue" -> m.containsValue(a.get(0));
            case "map.entryView" -> fields(m.getEntryView(a.get(0)));
            case "map.keySet" -> List.copyOf(m.keySet());
            case "map.values" -> List.copyOf(m.values());
            case "map.entrySet" -> flatten(m.entrySet().iterator());
            case "map.iterate" -> flatten(m.iterator(((Long) a.get(0)).intValue()));
            case "map.lock" -> nothing(a.size() == 1 ? () -> m.lock(a.get(0)) : () -> m.lock(a.get(0), millis(a, 1), MS));
            case "map.tryLock" -> a.size() == 2
                    ? m.tryLock(a.get(0), millis(a, 1), MS)
                    : m.tryLock(a.get(0), millis(a, 1), MS, millis(a, 2), MS);
            case "map.unlock" -> nothing(() -> m.unlock(a.get(0)));
            case "map.forceUnlock" -> nothing(() -> m.forceUnlock(a.get(0)));
            case "map.isLocked" -> m.isLocked(a.get(0));
            case "map.increment" -> nothing(() -> increment(m, a.get(0), (Long) a.get(1), (Long) a.get(2)));
            case "map.executeOnKey" -> m.executeOnKey(a.get(0), (Remote) a.get(1));
            case "map.executeOnKeys" ->
                    flatten(m.executeOnKeys(new HashSet<>(a.subList(1, a.size())), (Remote) a.get(0)).entrySet().iterator());
            case "map.executeOnAll" -> flatten(m.executeOnEntries((Remote) a.get(0)).entrySet().iterator());
            case "map.nearCacheHits" -> (int) m.getLocalMapStats().getNearCacheStats().getHits();
            case "map.putEachAsync" -> pipeline(a.subList(1, a.size()), value -> m.putAsync(a.get(0), value));
            case "range.putAll" -> nothing(() -> m.putAll(range(a)));
            case "range.getAll" -> checkAll(m, range(a));
            case "range.put" -> nothing(() -> pipeline(range(a).entrySet(), e -> m.putAsync(e.getKey(), e.getValue())));
            case "range.get" -> checkEach(m, range(a));
            default -> throw new IllegalArgumentException("the driver has no operation " + op);
        };
    }

    private static Object nothing(Runnable call) {
        return Client.nothing(call);
    }

    /** Starts a call for each item, in order, and only then waits for them. */
    private static <T, R> List<R> pipeline(Collection<T> items, Function<T, CompletionStage<R>> call) {
        List<CompletionStage<R>> started = items.stream().map(call).toList();
        return started.stream().map(stage -> stage.toCompletableFuture().join()).toList();
    }

    private static long millis(List<Object> args, int i) {
        return ((Duration) args.get(i)).toMillis();
    }

    private static List<Object> fields(EntryView<Object, Object> view) {
        return view == null
                ? null
                : List.of(view.getValue(), view.getVersion(), view.getTtl(), view.getMaxIdle(), view.getExpirationTime());
    }

    private static void increment(IMap<Object, Object> m, Object key, long workers, long times) {
        Runnable work = () -> {
            for (long i = 0; i < times; i++) {
                m.lock(key);
                m.set(key, String.valueOf(Long.parseLong((String) m.get(key)) + 1));
                m.unlock(key);
            }
        };
        pipeline(Collections.nCopies((int) workers, work), w -> CompletableFuture.runAsync(w, task -> new Thread(task).start()));
    }

    private static List<Object> flatten(Iterator<Map.Entry<Object, Object>> entries) {
        var flat = new ArrayList<>();
        entries.forEachRemaining(e -> Collections.addAll(flat, e.getKey(), e.getValue()));
        return flat;
    }

    private static Map<Object, Object> pairs(List<Object> args) {
        var entries = new HashMap<>();
        for (int i = 0; i < args.size(); i += 2) {
            entries.put(args.get(i), args.get(i + 1));
        }
        return entries;
    }

    private static Map<Object, Object> range(List<Object> bounds) {
        var entries = new HashMap<>();
        for (long i = (Long) bounds.get(0); i < (Long) bounds.get(1); i++) {
            entries.put("key-" + i, "value-" + i);
        }
        return entries;
    }

    private static int checkAll(IMap<Object, Object> m, Map<Object, Object> want) {
        Map<Object, Object> got = m.getAll(want.keySet());
        return (int) want.entrySet().stream().filter(e -> e.getValue().equals(got.get(e.getKey()))).count();
    }

    private static int checkEach(IMap<Object, Object> m, Map<Object, Object> want) {
        List<Boolean> right = pipeline(want.entrySet(), e -> m.getAsync(e.getKey()).thenApply(e.getValue()::equals));
        return (int) right.stream().filter(Boolean::booleanValue).count();
    }
}
