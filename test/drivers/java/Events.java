import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Holds what listeners have heard, in named logs. */
final class Events {
    private final Map<String, List<List<Object>>> logs = new HashMap<>();

    synchronized void add(String log, Object... fields) {
        logs.computeIfAbsent(log, unused -> new ArrayList<>()).add(Arrays.asList(fields));
    }

    synchronized List<List<Object>> take(String log) {
        return Objects.requireNonNullElse(logs.remove(log), List.of());
    }
}
