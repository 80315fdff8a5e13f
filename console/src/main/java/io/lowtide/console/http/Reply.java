package io.lowtide.console.http;

import io.lowtide.event.JsonWriter;
import java.util.HashMap;
import java.util.Map;

/** What a route answers. The body is sent as UTF-8. */
public record Reply(int status, Map<String, String> headers, String body) {
    public static Reply text(String mediaType, String body) {
        return new Reply(200, Map.of("Content-Type", mediaType + "; charset=utf-8"), body);
    }

    public static Reply json(Object value) {
        return json(200, value);
    }

    public static Reply json(int status, Object value) {
        return new Reply(status, Map.of("Content-Type", "application/json; charset=utf-8"), JsonWriter.line(value));
    }

    public static Reply error(int status, String message) {
        return json(status, Map.of("error", message));
    }

    public Reply withHeader(String name, String value) {
        Map<String, String> all = new HashMap<>(headers);
        all.put(name, value);
        return new Reply(status, all, body);
    }
}
