import com.hazelcast.client.HazelcastClient;
import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.client.config.RoutingMode;
import com.hazelcast.config.ListenerConfig;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.LifecycleEvent.LifecycleState;
import com.hazelcast.core.LifecycleListener;
import com.hazelcast.map.IMap;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;

/** One official client, and the operations on it. */
final class Client {
    record Options(
            List<String> addresses,
            String clusterName,
            boolean singleConnection,
            int connectTimeoutMillis,
            int heartbeatIntervalMillis,
            int heartbeatTimeoutMillis) {}

    private final AtomicInteger disconnects = new AtomicInteger();
    private final Events events = new Events();
    private final HazelcastInstance hazelcast;

    Client(Options options) {
        var config = new ClientConfig().setClusterName(options.clusterName());
        var network = config.getNetworkConfig().setAddresses(options.addresses());
        network.getAutoDetectionConfig().setEnabled(false);
        network.getClusterRoutingConfig()
                .setRoutingMode(options.singleConnection() ? RoutingMode.SINGLE_MEMBER : RoutingMode.ALL_MEMBERS);
        config.getConnectionStrategyConfig().getConnectionRetryConfig()
                .setClusterConnectTimeoutMillis(options.connectTimeoutMillis());
        config.setProperty("hazelcast.client.heartbeat.interval", String.valueOf(options.heartbeatIntervalMillis()));
        config.setProperty("hazelcast.client.heartbeat.timeout", String.valueOf(options.heartbeatTimeoutMillis()));
        config.getSerializationConfig().addDataSerializableFactory(AwareKey.FACTORY_ID, classId -> new AwareKey(null, null));
        config.addListenerConfig(new ListenerConfig((LifecycleListener) event -> {
            if (event.getState() == LifecycleState.CLIENT_DISCONNECTED) {
                disconnects.incrementAndGet();
            }
        }));
        hazelcast = HazelcastClient.newHazelcastClient(config);
    }

    void shutdown() {
        hazelcast.shutdown();
    }

    Object run(String op, String name, List<Object> a) {
        return switch (op) {
            case "disconnects" -> disconnects.get();
            case "events" -> events.take(name);
            case "members.listen" ->
                    nothing(() -> hazelcast.getCluster().addMembershipListener(new ClusterListener(events, name)));
            case "migrations.listen" ->
                    nothing(() -> hazelcast.getPartitionService().addMigrationListener(new ClusterListener(events, name)));
            case "losses.listen" ->
                    nothing(() -> hazelcast.getPartitionService().addPartitionLostListener(new ClusterListener(events, name)));
            case "map.listenForLosses" ->
                    nothing(() -> hazelcast.getMap(name).addPartitionLostListener(new ClusterListener(events, name)));
            case "partitionOf" -> hazelcast.getPartitionService().getPartition(a.get(0)).getPartitionId();
            case "ownerOf" -> ClusterListener.address(hazelcast.getPartitionService().getPartition(a.get(0)).getOwner());
            case "queue.offer" -> hazelcast.getQueue(name).offer(a.get(0));
            case "sql.execute" -> nothing(() -> hazelcast.getSql().execute((String) a.get(0)).close());
            default -> runOnMap(op, hazelcast.getMap(name), a);
        };
    }

    private static Object runOnMap(String op, IMap<Object, Object> m, List<Object> a) {
        return switch (op) {
            case "map.put" -> m.put(a.get(0), a.get(1));
            case "map.set" -> nothing(() -> m.set(a.get(0), a.get(1)));
            case "map.get" -> m.get(a.get(0));
            case "map.remove" -> m.remove(a.get(0));
            case "map.delete" -> nothing(() -> m.delete(a.get(0)));
            case "map.containsKey" -> m.containsKey(a.get(0));
            case "map.putIfAbsent" -> m.putIfAbsent(a.get(0), a.get(1));
            case "map.replace" -> m.replace(a.get(0), a.get(1));
            case "map.replaceIfSame" -> m.replace(a.get(0), a.get(1), a.get(2));
            case "map.removeIfSame" -> m.remove(a.get(0), a.get(1));
            case "map.getAll" -> flatten(m.getAll(new HashSet<>(a)));
            case "map.putAll" -> nothing(() -> m.putAll(pairs(a)));
            case "map.size" -> m.size();
            case "map.isEmpty" -> m.isEmpty();
            case "map.clear" -> nothing(m::clear);
            case "map.destroy" -> nothing(m::destroy);
            case "map.putEachAsync" -> pipeline(a.subList(1, a.size()), value -> m.putAsync(a.get(0), value));
            case "range.putAll" -> nothing(() -> m.putAll(range(a)));
            case "range.getAll" -> checkAll(m, range(a));
            case "range.put" -> nothing(() -> pipeline(range(a).entrySet(), e -> m.putAsync(e.getKey(), e.getValue())));
            case "range.get" -> checkEach(m, range(a));
            default -> throw new IllegalArgumentException("the driver has no operation " + op);
        };
    }

    private static Object nothing(Runnable call) {
        call.run();
        return null;
    }

    /** Starts a call for each item, in order, and only then waits for them. */
    private static <T, R> List<R> pipeline(Collection<T> items, Function<T, CompletionStage<R>> call) {
        List<CompletionStage<R>> started = items.stream().map(call).toList();
        return started.stream().map(stage -> stage.toCompletableFuture().join()).toList();
    }

    private static List<Object> flatten(Map<Object, Object> entries) {
        return entries.entrySet().stream().flatMap(e -> Stream.of(e.getKey(), e.getValue())).toList();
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
