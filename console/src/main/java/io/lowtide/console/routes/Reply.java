package io.lowtide.console.routes;

import io.lowtide.event.JsonWriter;
import java.util.Map;

/** What a route answers. */
record Reply(int status, String type, String body) {
    static Reply json(Object value) {
        return new Reply(200, "application/json", JsonWriter.line(value));
    }

    static Reply error(int status, String message) {
        return new Reply(status, "application/json", JsonWriter.line(Map.of("error", message)));
    }
}
