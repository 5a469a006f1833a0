import com.hazelcast.core.Hazelcast;
import com.hazelcast.map.IMap;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.Random;

/** Times an embedded member. It reads lines such as "get 3000", and answers with the nanoseconds of one call. */
public final class Embedded {
    public static void main(String[] args) throws IOException {
        String[] keys = new String[Integer.parseInt(args[0])];
        byte[] value = new byte[100];
        IMap<String, byte[]> map = Hazelcast.newHazelcastInstance().getMap("bench");
        for (int k = 0; k < keys.length; k++) {
            keys[k] = String.format("key:%012d", k);
            map.set(keys[k], value);
        }
        Random random = new Random(1);
        BufferedReader orders = new BufferedReader(new InputStreamReader(System.in));
        for (String order = orders.readLine(); order != null; order = orders.readLine()) {
            boolean gets = order.startsWith("get");
            long calls = 0;
            long began = System.nanoTime();
            for (long nanos = Long.parseLong(order.substring(4)) * 1_000_000; System.nanoTime() - began < nanos; calls++) {
                String key = keys[random.nextInt(keys.length)];
                if (!gets) {
                    map.set(key, value);
                } else if (map.get(key).length != value.length) {
                    throw new IllegalStateException("a wrong value");
                }
            }
            System.out.println((System.nanoTime() - began) / calls);
        }
        System.exit(0);
    }
}
