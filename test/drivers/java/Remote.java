import com.hazelcast.map.EntryProcessor;
import java.util.Map;
import java.util.concurrent.Callable;

/** A task or an entry processor that leaves it to the members to know its code. */
interface Remote extends Callable<Object>, EntryProcessor<Object, Object, Object> {
    @Override
    default Object call() {
        throw new UnsupportedOperationException("this runs on a member");
    }

    @Override
    default Object process(Map.Entry<Object, Object> entry) {
        return call();
    }
}
