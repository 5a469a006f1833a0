import com.hazelcast.nio.ObjectDataInput;
import com.hazelcast.nio.ObjectDataOutput;
import com.hazelcast.nio.serialization.IdentifiedDataSerializable;
import java.io.IOException;

/** Names a Go function by its factory and class ids. */
record Call(int classId, String argument) implements Remote, IdentifiedDataSerializable {
    private static final int FACTORY_ID = 2;

    @Override
    public int getFactoryId() {
        return FACTORY_ID;
    }

    @Override
    public int getClassId() {
        return classId;
    }

    @Override
    public void writeData(ObjectDataOutput out) throws IOException {
        out.writeString(argument);
    }

    @Override
    public void readData(ObjectDataInput in) {
        throw new UnsupportedOperationException("only members read a call");
    }
}
