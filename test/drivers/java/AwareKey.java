import com.hazelcast.nio.ObjectDataInput;
import com.hazelcast.nio.ObjectDataOutput;
import com.hazelcast.nio.serialization.IdentifiedDataSerializable;
import com.hazelcast.partition.PartitionAware;
import java.io.IOException;

/** A key whose partition key is not among its serialized fields. */
final class AwareKey implements IdentifiedDataSerializable, PartitionAware<Object> {
    static final int FACTORY_ID = 1;
    private static final int CLASS_ID = 1;

    private String id;
    private final Object partitionKey;

    AwareKey(String id, Object partitionKey) {
        this.id = id;
        this.partitionKey = partitionKey;
    }

    String id() {
        return id;
    }

    @Override
    public Object getPartitionKey() {
        return partitionKey;
    }

    @Override
    public int getFactoryId() {
        return FACTORY_ID;
    }

    @Override
    public int getClassId() {
        return CLASS_ID;
    }

    @Override
    public void writeData(ObjectDataOutput out) throws IOException {
        out.writeString(id);
    }

    @Override
    public void readData(ObjectDataInput in) throws IOException {
        id = in.readString();
    }
}
