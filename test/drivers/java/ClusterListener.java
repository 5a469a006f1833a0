import com.hazelcast.cluster.Member;
import com.hazelcast.cluster.MembershipEvent;
import com.hazelcast.cluster.MembershipListener;
import com.hazelcast.core.DistributedObjectEvent;
import com.hazelcast.core.DistributedObjectListener;
import com.hazelcast.map.MapPartitionLostEvent;
import com.hazelcast.map.listener.MapPartitionLostListener;
import com.hazelcast.partition.MigrationListener;
import com.hazelcast.partition.MigrationState;
import com.hazelcast.partition.PartitionLostEvent;
import com.hazelcast.partition.PartitionLostListener;
import com.hazelcast.partition.ReplicaMigrationEvent;

/** Logs news of members, partitions and distributed objects. */
record ClusterListener(Events events, String log)
        implements MembershipListener, MigrationListener, PartitionLostListener, MapPartitionLostListener,
                DistributedObjectListener {
    static String address(Member member) {
        return member == null ? null : member.getAddress().getHost() + ":" + member.getAddress().getPort();
    }

    @Override
    public void memberAdded(MembershipEvent event) {
        events.add(log, "added", address(event.getMember()));
    }

    @Override
    public void memberRemoved(MembershipEvent event) {
        events.add(log, "removed", address(event.getMember()));
    }

    @Override
    public void migrationStarted(MigrationState state) {
        events.add(log, "started");
    }

    @Override
    public void migrationFinished(MigrationState state) {
        events.add(log, "finished");
    }

    @Override
    public void replicaMigrationCompleted(ReplicaMigrationEvent event) {
        events.add(log, "moved", event.getReplicaIndex(), address(event.getDestination()));
    }

    @Override
    public void replicaMigrationFailed(ReplicaMigrationEvent event) {
        events.add(log, "failed");
    }

    @Override
    public void partitionLost(PartitionLostEvent event) {
        events.add(log, "lost", event.getPartitionId(), event.getLostBackupCount());
    }

    @Override
    public void partitionLost(MapPartitionLostEvent event) {
        events.add(log, "map lost", event.getPartitionId());
    }

    @Override
    public void distributedObjectCreated(DistributedObjectEvent event) {
        events.add(log, "created", event.getServiceName(), event.getObjectName());
    }

    @Override
    public void distributedObjectDestroyed(DistributedObjectEvent event) {
        events.add(log, "destroyed", event.getServiceName(), event.getObjectName());
    }
}
