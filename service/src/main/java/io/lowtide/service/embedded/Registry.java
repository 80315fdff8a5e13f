package io.lowtide.service.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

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
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.Fields;
import org.jspecify.annotations.Nullable;

/** The part of Confluent's Schema Registry API that serdes, converters and consoles use, for Avro, with BACKWARD compatibility. */
public final class Registry implements AutoCloseable {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final Pattern SUBJECT =
            Pattern.compile("/subjects/([^/]+)(/versions(?:/([^/]+)(/schema|/referencedby)?)?)?");
    private static final Pattern ID = Pattern.compile("/schemas/ids/(\\d{1,10})(/schema|/subjects|/versions)?");
    private static final String COMPATIBILITY = "/compatibility";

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
                    case "GET" -> get(path, Request.extractQueryParameters(request));
                    case "POST" -> post(path, Request.extractQueryParameters(request), body);
                    default -> error(405, "Method not allowed");
                };
        return reply.withHeader("Content-Type", "application/vnd.schemaregistry.v1+json");
    }

    private Reply get(String path, Fields query) {
        String prefix = requireNonNullElse(query.getValue("subjectPrefix"), "").replaceFirst("^:[*.]:", "");
        Matcher id = ID.matcher(path);
        Matcher subject = SUBJECT.matcher(path);
        if (path.equals("/subjects")) {
            return Reply.json(page(schemas.subjects().stream().filter(name -> name.startsWith(prefix)), query));
        }
        if (path.equals("/schemas")) {
            boolean latestOnly = Boolean.parseBoolean(query.getValue("latestOnly"));
            return Reply.json(page(
                    schemas.all().stream()
                            .filter(version -> version.subject().startsWith(prefix))
                            .filter(version -> !latestOnly
                                    || version.version()
                                            == schemas.versions(version.subject())
                                                    .size())
                            .map(SchemaStore.Version::json),
                    query));
        }
        if (id.matches()) {
            return ofId(Long.parseLong(id.group(1)), requireNonNullElse(id.group(2), ""));
        }
        if (subject.matches() && subject.group(2) != null) {
            return ofSubject(subject.group(1), subject.group(3), requireNonNullElse(subject.group(4), ""));
        }
        return switch (path.replaceFirst("^(/config|/mode)/[^/]+$", "$1")) {
            case "" -> Reply.json(Map.of());
            case "/config" -> Reply.json(Map.of("compatibilityLevel", "BACKWARD"));
            case "/mode" -> Reply.json(Map.of("mode", "READWRITE"));
            case "/schemas/types" -> Reply.json(List.of("AVRO"));
            case "/contexts" -> Reply.json(List.of("."));
            default -> error(404, "Not found");
        };
    }

    /** A limit that is missing or negative is none. */
    private static List<?> page(Stream<?> items, Fields query) {
        Function<String, Optional<Long>> number = name -> Optional.ofNullable(query.getValue(name))
                .filter(text -> text.matches("\\d{1,18}"))
                .map(Long::valueOf);
        return items.skip(number.apply("offset").orElse(0L))
                .limit(number.apply("limit").orElse(Long.MAX_VALUE))
                .toList();
    }

    private Reply ofId(long id, String part) {
        List<SchemaStore.Version> uses =
                schemas.all().stream().filter(version -> version.id() == id).toList();
        if (uses.isEmpty()) {
            return error(40403, "Schema not found");
        }
        return switch (part) {
            case "/schema" -> bare(uses.get(0));
            case "/subjects" ->
                Reply.json(uses.stream()
                        .map(SchemaStore.Version::subject)
                        .distinct()
                        .toList());
            case "/versions" ->
                Reply.json(uses.stream()
                        .map(use -> Map.of("subject", use.subject(), "version", use.version()))
                        .toList());
            default -> Reply.json(Map.of("schema", uses.get(0).schema().toString()));
        };
    }

    private Reply ofSubject(String subject, @Nullable String wanted, String part) {
        return withVersions(
                subject,
                wanted,
                versions -> wanted == null
                        ? Reply.json(versions.stream()
                                .map(SchemaStore.Version::version)
                                .toList())
                        : switch (part) {
                            case "/schema" -> bare(versions.get(0));
                            // Schemas here are self-contained, so none refers to another.
                            case "/referencedby" -> Reply.json(List.of());
                            default -> Reply.json(versions.get(0).json());
                        });
    }

    /** Answers with the one version that is wanted, or with all if none is. */
    private Reply withVersions(
            String subject, @Nullable String wanted, Function<List<SchemaStore.Version>, Reply> answer) {
        List<SchemaStore.Version> versions = schemas.versions(subject);
        String number = "latest".equals(wanted) || "-1".equals(wanted) ? Integer.toString(versions.size()) : wanted;
        List<SchemaStore.Version> chosen = versions.stream()
                .filter(version ->
                        number == null || Integer.toString(version.version()).equals(number))
                .toList();
        return versions.isEmpty()
                ? error(40401, "Subject not found")
                : chosen.isEmpty() ? error(40402, "Version not found") : answer.apply(chosen);
    }

    private static Reply bare(SchemaStore.Version version) {
        return Reply.text("application/json", version.schema().toString());
    }

    private Reply post(String path, Fields query, byte[] body) throws IOException {
        boolean onlyTests = path.startsWith(COMPATIBILITY);
        Matcher route = SUBJECT.matcher(onlyTests ? path.substring(COMPATIBILITY.length()) : path);
        if (!route.matches()
                || route.group(4) != null
                || (onlyTests ? route.group(2) == null : route.group(3) != null)) {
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
        if (onlyTests) {
            return compatibility(schema, subject, route.group(3), Boolean.parseBoolean(query.getValue("verbose")));
        }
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

    /** Without a version it says whether the schema could be registered, as any can under a new subject. */
    private Reply compatibility(Schema schema, String subject, @Nullable String wanted, boolean verbose) {
        Function<List<String>, Reply> verdict = faults -> Reply.json(
                verbose
                        ? Map.of("is_compatible", faults.isEmpty(), "messages", faults)
                        : Map.of("is_compatible", faults.isEmpty()));
        return wanted == null && schemas.versions(subject).isEmpty()
                ? verdict.apply(List.of())
                : withVersions(
                        subject,
                        requireNonNullElse(wanted, "latest"),
                        versions -> verdict.apply(SchemaStore.incompatibilities(
                                schema, versions.get(0).schema())));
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
