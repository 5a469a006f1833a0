import com.hazelcast.client.HazelcastClient;
import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.client.config.RoutingMode;
import com.hazelcast.collection.IQueue;
import com.hazelcast.config.ListenerConfig;
import com.hazelcast.config.NearCacheConfig;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.LifecycleEvent.LifecycleState;
import com.hazelcast.core.LifecycleListener;
import com.hazelcast.map.IMap;
import com.hazelcast.map.listener.EntryRemovedListener;
import com.hazelcast.topic.ITopic;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicInteger;

/** One official client, and the operations on it. */
final class Client {
    record Options(
            List<String> addresses,
            String clusterName,
            boolean singleConnection,
            int connectTimeoutMillis,
            int heartbeatIntervalMillis,
            int heartbeatTimeoutMillis,
            boolean compact,
            String nearCache) {}

    final Events events = new Events();
    private final Map<String, Runnable> removers = new HashMap<>(); // by log
    private final Tasks tasks = new Tasks();
    private final AtomicInteger disconnects = new AtomicInteger();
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
        if (options.compact()) {
            config.getSerializationConfig().getCompactSerializationConfig().addClass(Suffix.class);
        }
        if (!options.nearCache().isEmpty()) {
            config.addNearCacheConfig(new NearCacheConfig(options.nearCache()));
        }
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

    Object run(String op, String name, List<Object> a) throws InterruptedException, ExecutionException {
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
            case "objects.listen" -> nothing(() -> hazelcast.addDistributedObjectListener(new ClusterListener(events, name)));
            case "map.listen" -> listenToMap(hazelcast.getMap(name), a);
            case "map.listenForRemovals" -> listenForRemovals(hazelcast.getMap(name), (String) a.get(0));
            case "topic.listen" -> listenToTopic(hazelcast.getTopic(name), (String) a.get(0));
            case "unlisten" -> nothing(removers.remove(name));
            case "objects" -> hazelcast.getDistributedObjects().stream().map(o -> List.of(o.getServiceName(), o.getName())).toList();
            case "topic.publish" -> nothing(() -> hazelcast.getTopic(name).publish(a.get(0)));
            case "topic.publishAll" -> hazelcast.getTopic(name).publishAllAsync(a).toCompletableFuture().get();
            case "topic.destroy" -> nothing(hazelcast.getTopic(name)::destroy);
            case "partitionOf" -> hazelcast.getPartitionService().getPartition(a.get(0)).getPartitionId();
            case "ownerOf" -> ClusterListener.address(hazelcast.getPartitionService().getPartition(a.get(0)).getOwner());
            case "queue.listen" -> listenToQueue(hazelcast.getQueue(name), (String) a.get(0), (Boolean) a.get(1));
            case "list.add" -> hazelcast.getList(name).add(a.get(0));
            case "sql.execute" -> nothing(() -> hazelcast.getSql().execute((String) a.get(0)).close());
            default -> switch (op.split("\\.")[0]) {
                case "executor" -> tasks.run(op, hazelcast.getExecutorService(name), a);
                case "queue" -> Queues.run(op, hazelcast.getQueue(name), a);
                default -> Maps.run(op, hazelcast.getMap(name), a);
            };
        };
    }

    /** Makes a call that has no result. */
    static Object nothing(Runnable call) {
        call.run();
        return null;
    }

    private Object listenToMap(IMap<Object, Object> m, List<Object> a) {
        var listener = new MapLogger(events, (String) a.get(0));
        boolean values = (Boolean) a.get(1);
        UUID id = a.size() == 2 ? m.addEntryListener(listener, values) : m.addEntryListener(listener, a.get(2), values);
        return registered(listener.log, () -> m.removeEntryListener(id));
    }

    private Object listenForRemovals(IMap<Object, Object> m, String log) {
        UUID id = m.addEntryListener((EntryRemovedListener<Object, Object>) new MapLogger(events, log)::onEntryEvent, true);
        return registered(log, () -> m.removeEntryListener(id));
    }

    private Object listenToTopic(ITopic<Object> topic, String log) {
        UUID id = topic.addMessageListener(message -> events.add(log, "message", message.getMessageObject()));
        return registered(log, () -> topic.removeMessageListener(id));
    }

    private Object listenToQueue(IQueue<Object> queue, String log, boolean values) {
        UUID id = queue.addItemListener(new Queues.Logger(events, log), values);
        return registered(log, () -> queue.removeItemListener(id));
    }

    private Object registered(String log, Runnable remove) {
        removers.put(log, remove);
        return null;
    }
}
