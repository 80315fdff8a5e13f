package io.lowtide.platform.redfish;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsServer;
import io.lowtide.config.BmcAddress;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** A fake Redfish service, written from DMTF's schemas. It has the vendors' quirks. */
final class FakeBmc implements AutoCloseable {
    static final Map<String, String> SIGN_IN = Map.of("redfish.user", "lowtide", "redfish.password", "pässword:1");
    static final String SYSTEM = "/redfish/v1/Systems/System.Embedded.1";

    /** By path. */
    final Map<String, String> resources = new ConcurrentHashMap<>();

    final List<String> posted = new CopyOnWriteArrayList<>();
    volatile String powerState = "On";
    volatile int forcedStatus;
    volatile boolean readOnly;

    /** It refuses Basic authentication, and is locked up by a second open session. */
    volatile boolean sessionsOnly;

    volatile boolean refusesLogout;
    volatile int logins;
    volatile int wrongPasswords;
    volatile String sessionsPath = "/redfish/v1/SessionService/Sessions";

    /** What comes before the path in a new session's Location. */
    volatile String locationHost = "https://idrac.internal";

    volatile String password = SIGN_IN.get("redfish.password");
    final Set<String> sessions = ConcurrentHashMap.newKeySet();

    /** By path, where it has moved. */
    final Map<String, String> redirects = new ConcurrentHashMap<>();

    private final HttpServer server;

    FakeBmc(HttpServer server) {
        this.server = server;
        put("/redfish/v1", "{'Systems':{'@odata.id':'/redfish/v1/Systems'}}");
        put("/redfish/v1/Systems", "{'Members':[{'@odata.id':'" + SYSTEM + "'}]}");
        put(
                SYSTEM,
                "{'PowerState':'STATE','UUID':'4c4c4544-0042-3510-8054-b4c04f4e3732','SerialNumber':'CN7475','Name':'System','Links':{'Chassis':[{'@odata.id':'/redfish/v1/Chassis/7'}]},'Actions':{'#ComputerSystem.Reset':"
                        + "{'target':'/redfish/v1/Do/Reset','@Redfish.ActionInfo':'/redfish/v1/ResetInfo'}}}");
        allow("'On','ForceOff','GracefulShutdown'");
        put(
                "/redfish/v1/Chassis/7",
                "{'Power':{'@odata.id':'/redfish/v1/Chassis/7/Power'},'EnvironmentMetrics':{'@odata.id':'/redfish/v1/Chassis/7/Env'}}");
        put("/redfish/v1/Chassis/7/Power", "{'PowerControl':[{'PowerConsumedWatts':210}]}");
        put("/redfish/v1/Chassis/7/Env", "{'PowerWatts':{'Reading':204.5}}");
        server.createContext("/", this::serve);
        server.start();
    }

    static FakeBmc plain() throws IOException {
        return new FakeBmc(HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0));
    }

    void put(String path, String json) {
        resources.put(path, json.replace('\'', '"'));
    }

    void allow(String types) {
        put("/redfish/v1/ResetInfo", "{'Parameters':[{'Name':'ResetType','AllowableValues':[" + types + "]}]}");
    }

    RedfishPower driver(Map<String, String> settings) {
        return driver(settings, true);
    }

    String origin() {
        return (server instanceof HttpsServer ? "https" : "http") + "://127.0.0.1:"
                + server.getAddress().getPort();
    }

    RedfishPower driver(Map<String, String> settings, boolean testsRights) {
        return new RedfishPower(Map.of("s", new BmcAddress.Redfish(origin(), "")), settings, testsRights);
    }

    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            String path = exchange.getRequestURI().getPath().replaceFirst("/$", "");
            if (redirects.containsKey(path)) {
                exchange.getResponseHeaders().add("Location", redirects.get(path));
                answerWithoutBody(exchange, 308);
                return;
            }
            if (path.startsWith(sessionsPath)) {
                answerWithoutBody(exchange, session(exchange));
                return;
            }
            String basic = exchange.getRequestHeaders().getFirst("Authorization");
            boolean rightPassword = ("Basic "
                            + Base64.getEncoder().encodeToString(("lowtide:" + password).getBytes(UTF_8)))
                    .equals(basic);
            wrongPasswords += basic == null || rightPassword ? 0 : 1;
            boolean signedIn = (basic == null && path.equals("/redfish/v1"))
                    || (sessionsOnly
                            ? sessions.contains(
                                    String.valueOf(exchange.getRequestHeaders().getFirst("X-Auth-Token")))
                            : rightPassword);
            int status = forcedStatus != 0
                    ? forcedStatus
                    : !signedIn
                            ? 401
                            : !exchange.getRequestMethod().equals("GET")
                                    ? post(path, exchange)
                                    : resources.containsKey(path) ? 200 : 404;
            byte[] body = (status == 200
                            ? resources.get(path).replace("STATE", powerState)
                            : "{\"error\":{\"message\":\"refused\"}}")
                    .getBytes(UTF_8);
            exchange.sendResponseHeaders(status, status == 204 ? -1 : body.length);
            if (status != 204) {
                exchange.getResponseBody().write(body);
            }
        }
    }

    /** Unless the request has been read to its end, Java's server hangs up, and the client's next request may be lost. */
    private static void answerWithoutBody(HttpExchange exchange, int status) throws IOException {
        exchange.getRequestBody().close();
        exchange.sendResponseHeaders(status, -1);
    }

    private int session(HttpExchange exchange) throws IOException {
        if (exchange.getRequestMethod().equals("DELETE")) {
            String token = exchange.getRequestHeaders().getFirst("X-Auth-Token");
            return refusesLogout
                    ? 500
                    : exchange.getRequestURI().getPath().endsWith("/" + token.substring(1)) && sessions.remove(token)
                            ? 204
                            : 404;
        }
        logins++;
        if (!new ObjectMapper()
                .readTree(exchange.getRequestBody())
                .path("Password")
                .asText()
                .equals(password)) {
            wrongPasswords++;
            return 401;
        }
        if (!sessions.isEmpty()) {
            return 503;
        }
        sessions.add("t" + logins);
        exchange.getResponseHeaders().add("X-Auth-Token", "t" + logins);
        exchange.getResponseHeaders().add("Location", locationHost + sessionsPath + "/" + logins);
        return 201;
    }

    private int post(String path, HttpExchange exchange) throws IOException {
        JsonNode body = new ObjectMapper().readTree(exchange.getRequestBody());
        String type = body.path("ResetType").asText();
        posted.add(path + " " + type);
        if (readOnly) {
            return 403;
        }
        if (!path.equals("/redfish/v1/Do/Reset")
                || !Set.of("On", "GracefulShutdown").contains(type)
                || body.size() != 1
                || !"application/json".equals(exchange.getRequestHeaders().getFirst("Content-Type"))) {
            return 400;
        }
        if (type.equals("On") != powerState.equals("Off")) {
            return 409;
        }
        powerState = type.equals("On") ? "PoweringOn" : "PoweringOff";
        return 204;
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
