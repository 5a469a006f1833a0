import com.hazelcast.core.EntryAdapter;
import com.hazelcast.core.EntryEvent;
import com.hazelcast.core.EntryEventType;
import com.hazelcast.map.MapEvent;
import java.util.Locale;

/** Logs every kind of event of a map. */
final class MapLogger extends EntryAdapter<Object, Object> {
    final String log;
    private final Events events;

    MapLogger(Events events, String log) {
        this.events = events;
        this.log = log;
    }

    @Override
    public void onEntryEvent(EntryEvent<Object, Object> e) {
        events.add(log, e.getEventType().name().toLowerCase(Locale.ROOT), e.getKey(), e.getValue(), e.getOldValue());
    }

    @Override
    public void onMapEvent(MapEvent e) {
        events.add(log, e.getEventType() == EntryEventType.CLEAR_ALL ? "cleared" : "all evicted", e.getNumberOfEntriesAffected());
    }
}
