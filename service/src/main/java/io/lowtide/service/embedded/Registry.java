package io.lowtide.service.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.console.http.Reply;
import io.lowtide.console.http.WebServer;
import io.lowtide.event.Limits;
import java.io.IOException;
import java.net.BindException;
import java.net.URLDecoder;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.avro.Schema;
import org.eclipse.jetty.server.Request;

/** The part of Confluent's Schema Registry API that serdes use, for Avro, with BACKWARD compatibility. */
public final class Registry implements AutoCloseable {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final Pattern SUBJECT = Pattern.compile("/subjects/([^/]+)(/versions(?:/([^/]+))?)?");

    private final SchemaStore schemas;
    private final WebServer server;

    /** Port 0 picks a free one. */
    public Registry(Path file, int port) throws IOException {
        schemas = new SchemaStore(file);
        try {
            server = new WebServer(Loopback.at(port), null, Limits.EVENT_BYTES, WebServer.CLIENT_TIMEOUT, this::serve);
        } catch (BindException e) {
            throw Loopback.inUse(port);
        }
    }

    public String url() {
        return "http://" + Loopback.HOST + ":" + server.port();
    }

    private Reply serve(Request request, byte[] body) throws IOException {
        String path = URLDecoder.decode(request.getHttpURI().getPath().replace("+", "%2B"), UTF_8)
                .replaceFirst("/+$", "");
        Reply reply = request.getHeaders().contains("Origin")
                ? error(403, "Web pages may not use this registry")
                : switch (request.getMethod()) {
                    case "GET" -> get(path);
                    case "POST" -> post(path, body);
                    default -> error(405, "Method not allowed");
                };
        return reply.withHeader("Content-Type", "application/vnd.schemaregistry.v1+json");
    }

    private Reply get(String path) {
        Matcher route = SUBJECT.matcher(path);
        if (path.equals("/subjects")) {
            return Reply.json(schemas.subjects());
        }
        if (path.matches("/config(/[^/]+)?")) {
            return Reply.json(Map.of("compatibilityLevel", "BACKWARD"));
        }
        if (path.matches("/schemas/ids/\\d{1,10}")) {
            return foundOr(
                    schemas.schema(Long.parseLong(path.replaceAll("\\D", "")))
                            .map(schema -> Map.of("schema", schema.toString())),
                    40403,
                    "Schema not found");
        }
        if (!route.matches() || route.group(2) == null) {
            return error(404, "Not found");
        }
        List<SchemaStore.Version> versions = schemas.versions(route.group(1));
        String wanted = route.group(3);
        if (versions.isEmpty()) {
            return error(40401, "Subject not found");
        }
        if (wanted == null) {
            return Reply.json(
                    versions.stream().map(SchemaStore.Version::version).toList());
        }
        String number = wanted.equals("latest") || wanted.equals("-1") ? Integer.toString(versions.size()) : wanted;
        return foundOr(
                versions.stream()
                        .filter(version -> Integer.toString(version.version()).equals(number))
                        .findFirst()
                        .map(SchemaStore.Version::json),
                40402,
                "Version not found");
    }

    private Reply post(String path, byte[] body) throws IOException {
        Matcher route = SUBJECT.matcher(path);
        if (!route.matches() || route.group(3) != null) {
            return error(404, "Not found");
        }
        Schema schema;
        try {
            schema =
                    new Schema.Parser().parse(JSON.readTree(body).path("schema").asText());
        } catch (JsonProcessingException | RuntimeException e) {
            return error(42201, "Invalid schema: only self-contained Avro is supported");
        }
        String subject = route.group(1);
        if (route.group(2) != null) {
            return foundOr(
                    schemas.register(subject, schema).map(SchemaStore.Version::json),
                    409,
                    "The schema cannot read the latest version of the subject");
        }
        return schemas.versions(subject).isEmpty()
                ? error(40401, "Subject not found")
                : foundOr(schemas.find(subject, schema).map(SchemaStore.Version::json), 40403, "Schema not found");
    }

    private static Reply foundOr(Optional<?> found, int code, String otherwise) {
        return found.map(Reply::json).orElse(error(code, otherwise));
    }

    /** Confluent's codes are the HTTP status, with two more digits for some. */
    private static Reply error(int code, String message) {
        return Reply.json(code > 999 ? code / 100 : code, Map.of("error_code", code, "message", message));
    }

    @Override
    public void close() {
        server.close();
    }
}
