import com.hazelcast.map.EntryProcessor;
import java.util.Map;
import java.util.concurrent.Callable;

/** An ordinary Serializable task and entry processor, whose class no member has. */
final class JvmTask implements Callable<Object>, EntryProcessor<Object, Object, Object> {
    private static final long serialVersionUID = 1;

    @Override
    public Object call() {
        return "ran";
    }

    @Override
    public Object process(Map.Entry<Object, Object> entry) {
        return entry.setValue("ran");
    }
}
