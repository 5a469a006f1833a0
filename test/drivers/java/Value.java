import com.hazelcast.core.HazelcastJsonValue;
import java.time.Duration;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;

/** A typed value as the tests spell it. */
record Value(String type, String text, List<Value> items) {
    Value {
        text = Objects.requireNonNullElse(text, "");
    }

    private Value(String type, Object text) {
        this(type, text.toString(), null);
    }

    Object decode() {
        return switch (type) {
            case "string" -> text;
            case "int32" -> Integer.valueOf(text);
            case "int64" -> Long.valueOf(text);
            case "double" -> Double.longBitsToDouble(HexFormat.fromHexDigitsToLong(text));
            case "bool" -> Boolean.valueOf(text);
            case "bytes" -> Base64.getDecoder().decode(text);
            case "json" -> new HazelcastJsonValue(text);
            case "aware" -> new AwareKey(text, items.get(0).decode());
            case "person" -> new Person(text, Integer.parseInt(items.get(0).text()));
            case "jvm" -> new JvmTask();
            case "call" -> new Call(Integer.parseInt(items.get(0).text()), text);
            case "suffix" -> new Suffix(text);
            case "millis" -> Duration.ofMillis(Long.parseLong(text));
            default -> throw new IllegalArgumentException("this client cannot write " + type);
        };
    }

    static Value encode(Object o) {
        if (o == null) return new Value("null", "");
        if (o instanceof String) return new Value("string", o);
        if (o instanceof Integer) return new Value("int32", o);
        if (o instanceof Long) return new Value("int64", o);
        if (o instanceof Double d) return new Value("double", HexFormat.of().toHexDigits(Double.doubleToRawLongBits(d)));
        if (o instanceof Boolean) return new Value("bool", o);
        if (o instanceof byte[] bytes) return new Value("bytes", Base64.getEncoder().encodeToString(bytes));
        if (o instanceof HazelcastJsonValue json) return new Value("json", json.getValue());
        if (o instanceof AwareKey key) return new Value("aware", key.id());
        if (o instanceof Person p) return new Value("person", p.name(), List.of(encode(p.age())));
        if (o instanceof List<?> list) return new Value("list", "", list.stream().map(Value::encode).toList());
        throw new IllegalArgumentException("the driver cannot report a " + o.getClass());
    }
}
