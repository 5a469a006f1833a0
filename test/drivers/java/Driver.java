import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.Gson;
import com.hazelcast.sql.HazelcastSqlException;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;

/** Runs commands through the official Java client. test/internal/command defines the protocol. */
public final class Driver {
    record Command(String op, int client, String name, List<Value> args, Client.Options options, boolean background) {}

    record Failure(String kind, String message) {
        static Failure of(Throwable error) {
            boolean wrapper = error instanceof CompletionException
                    || error instanceof ExecutionException
                    || error instanceof HazelcastSqlException;
            if (wrapper && error.getCause() != null) {
                return of(error.getCause());
            }
            return new Failure(error.getClass().getSimpleName().replaceFirst("(Exception|Error)$", ""), error.getMessage());
        }
    }

    record Reply(Value value, Failure error) {}

    private final Map<Integer, Client> clients = new HashMap<>();

    public static void main(String[] args) throws IOException {
        var in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        var out = new PrintStream(System.out, true, UTF_8);
        var gson = new Gson();
        var driver = new Driver();
        for (String line = in.readLine(); line != null; line = in.readLine()) {
            out.println(gson.toJson(driver.reply(gson.fromJson(line, Command.class))));
        }
        System.exit(0);
    }

    private Reply reply(Command command) {
        try {
            return new Reply(Value.encode(run(command)), null);
        } catch (Exception error) {
            return new Reply(null, Failure.of(error));
        }
    }

    private Object run(Command command) throws InterruptedException, ExecutionException {
        switch (command.op()) {
            case "connect" -> clients.put(command.client(), new Client(command.options()));
            case "shutdown" -> clients.remove(command.client()).shutdown();
            default -> {
                List<Object> args = command.args() == null ? List.of() : command.args().stream().map(Value::decode).toList();
                Client client = clients.get(command.client());
                if (!command.background()) {
                    return client.run(command.op(), command.name(), args);
                }
                new Thread(() -> runAndLog(client, command, args)).start();
            }
        }
        return null;
    }

    private static void runAndLog(Client client, Command command, List<Object> args) {
        try {
            client.events.add(command.name(), "done", client.run(command.op(), command.name(), args));
        } catch (Exception error) {
            client.events.add(command.name(), "failed", Failure.of(error).kind());
        }
    }
}
