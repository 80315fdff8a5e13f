package io.lowtide.platform.fake;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.http.Http;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Checks a request as Proxmox does: its token, its route, its parameters and its right, in that order. */
final class ProxmoxRoutes {
    private static final ObjectMapper JSON = new ObjectMapper();

    private final ProxmoxConfig config;
    private final ProxmoxHardware hardware;
    private final List<Route> routes = new ArrayList<>();

    /** The way in is the node that was asked. The node and the id are from the path, or empty. */
    record Call(String wayIn, String node, String id, Map<String, String> parameters) {}

    /** Proxmox says what is wrong in the status line. */
    static final class Refusal extends RuntimeException {
        private static final long serialVersionUID = 1;
        private final int status;

        /** By parameter, what is wrong with it. */
        private final transient Map<String, String> errors;

        Refusal(int status, String message) {
            this(status, message, Map.of());
        }

        Refusal(String parameter, String error) {
            this(400, "Parameter verification failed.", Map.of(parameter, error));
        }

        private Refusal(int status, String message, Map<String, String> errors) {
            super(message, null, false, false);
            this.errors = errors;
            this.status = status;
        }
    }

    private record Route(
            Pattern pattern, String privilege, Map<String, String> forms, Function<Call, Object> handler) {}

    ProxmoxRoutes(ProxmoxHardware hardware, ProxmoxConfig config) {
        this.hardware = hardware;
        this.config = config;
        add("GET /access/permissions", "", call -> {
            Map<String, Integer> held = config.privileges.stream().collect(Collectors.toMap(name -> name, name -> 1));
            return Map.of("/", held, "/access", held, "/nodes", held, "/vms", held, "/storage", held, "/sdn", held);
        });
        add(
                "GET /access/acl",
                "",
                call -> Stream.of(
                                Stream.of("/"),
                                config.hidden.stream().map(id -> "/vms/" + id),
                                config.hiddenStorages.stream().map(name -> "/storage/" + name))
                        .flatMap(paths -> paths)
                        .filter(unused -> config.privileges.contains("Sys.Audit"))
                        .map(path -> Map.of(
                                "path",
                                path,
                                "ugid",
                                "lowtide@pve",
                                "roleid",
                                path.equals("/") ? "Lowtide" : "NoAccess"))
                        .toList());
    }

    static void require(boolean condition, int status, String message) {
        if (!condition) {
            throw new Refusal(status, message);
        }
    }

    ProxmoxHardware.Node node(String name) {
        return hardware.nodes().stream()
                .filter(node -> node.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new Refusal(500, "hostname lookup '" + name + "' failed"));
    }

    /** The node that was asked passes such a call on to the one in its path. */
    void addProxied(String route, String privilege, Function<Call, Object> handler, String... parameters) {
        add(
                route,
                privilege,
                call -> {
                    ProxmoxHardware.Node node = node(call.node());
                    require(node.up(), 595, "No route to host");
                    require(!node.hangs(), 596, "Connection timed out");
                    return handler.apply(call);
                },
                parameters);
    }

    /** Each parameter is NAME=REGEX. One that must be given starts with an exclamation mark. */
    void add(String route, String privilege, Function<Call, Object> handler, String... parameters) {
        routes.add(new Route(
                Pattern.compile(route.replace("{node}", "([^/]+)").replace("{id}", "([^/]+)")),
                privilege,
                Stream.of(parameters)
                        .map(text -> text.split("=", 2))
                        .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1])),
                handler));
    }

    Http.Reply answer(String wayIn, Http.Request request) {
        try {
            Object data = dispatch(wayIn, request);
            return new Http.Reply(200, "OK", bytes(Collections.singletonMap("data", data)), Map.of());
        } catch (Refusal e) {
            Map<String, Object> body = new HashMap<>(Map.of("message", e.getMessage() + "\n"));
            body.put("data", null);
            if (!e.errors.isEmpty()) {
                body.put("errors", e.errors);
            }
            // These come from the proxy, which says no more than its status line.
            return new Http.Reply(
                    e.status, e.getMessage(), e.status == 401 || e.status >= 595 ? new byte[0] : bytes(body), Map.of());
        }
    }

    private Object dispatch(String wayIn, Http.Request request) {
        if (!("PVEAPIToken=" + ProxmoxConfig.TOKEN).equals(request.headers().get("Authorization"))) {
            throw new Refusal(401, "Authentication failed!");
        }
        URI uri = URI.create(request.url());
        String line = request.method() + " " + uri.getPath().replace("/api2/json", "");
        if (request.method().equals("DELETE") && request.body() != null) {
            throw new Refusal(501, "Unexpected content for method 'DELETE'");
        }
        for (Route route : routes) {
            Matcher path = route.pattern().matcher(line);
            if (path.matches()) {
                Call call = new Call(
                        wayIn,
                        path.groupCount() > 0 ? path.group(1) : "",
                        path.groupCount() > 1 ? path.group(2) : "",
                        parameters(route, request.body() == null ? uri.getRawQuery() : request.body()));
                requireRight(route.privilege(), call);
                return route.handler().apply(call);
            }
        }
        throw new Refusal(501, "Method '" + line + "' not implemented");
    }

    private void requireRight(String privilege, Call call) {
        if (!privilege.isEmpty() && (!config.privileges.contains(privilege) || config.hidden.contains(call.id()))) {
            String path = privilege.startsWith("VM.")
                    ? "/vms/" + call.id()
                    : call.node().isEmpty() ? "/" : "/nodes/" + call.node();
            throw new Refusal(403, "Permission check failed (" + path + ", " + privilege + ")");
        }
    }

    private static Map<String, String> parameters(Route route, String form) {
        Map<String, String> given = new HashMap<>();
        for (String field : form == null || form.isEmpty() ? new String[0] : form.split("&")) {
            String[] pair = field.split("=", 2);
            String value = URLDecoder.decode(pair[1], UTF_8);
            String allowed = route.forms().getOrDefault(pair[0], route.forms().get("!" + pair[0]));
            if (allowed == null || !value.matches(allowed)) {
                // The driver would take a 400 for an answer and go on, so the test is ended here.
                throw new AssertionError("Proxmox refuses " + field + " for " + route.pattern());
            }
            given.put(pair[0], value);
        }
        route.forms().keySet().stream()
                .filter(name -> name.startsWith("!"))
                .forEach(name -> assertThat(given).containsKey(name.substring(1)));
        return given;
    }

    private static byte[] bytes(Object value) {
        try {
            return JSON.writeValueAsBytes(value);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
