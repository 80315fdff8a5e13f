package io.lowtide.platform.proxmox;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.lowtide.config.Secrets;
import io.lowtide.config.text.InputException;
import io.lowtide.event.Require;
import io.lowtide.http.Endpoint;
import io.lowtide.http.Http;
import io.lowtide.http.Tls;
import java.io.IOException;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Proxmox's REST API, through whichever of a cluster's URLs works. Each method blocks. Thread-safe. */
public final class ProxmoxApi {
    private static final Duration LIMIT = Duration.ofSeconds(15);
    private static final Duration QUICK_LIMIT = Duration.ofSeconds(5);
    private static final Pattern TOKEN = Pattern.compile("[^\\s!=]+@[\\w.-]+![\\w.-]+=[!-~]+");
    private static final Pattern MISSING_RIGHT = Pattern.compile("Permission check failed \\(([^,]+), ([^)]+)\\)");

    private final List<String> urls = new ArrayList<>();
    private final Http.Transport http;
    private final Map<String, String> headers;

    /** By URL, the node that last answered there. */
    private final Map<String, String> nodesByUrl = new ConcurrentHashMap<>();

    private volatile String current;

    /** A call that did not succeed. Unless it was refused, it may have had its effect. */
    static final class Failure extends Exception {
        private static final long serialVersionUID = 1;

        /** 0 without an answer. */
        final int status;

        final boolean refused;

        Failure(String message, int status, boolean refused) {
            super(message);
            this.status = status;
            this.refused = refused;
        }

        /** Whether the node was not reached at all, as when it is off. A wrong token or certificate is something else. */
        boolean unreached() {
            return status == 0 && !(getCause() instanceof Http.NotSentException unsent && unsent.tlsFailed());
        }

        String text() {
            return String.valueOf(getMessage());
        }
    }

    /** The settings are {@code proxmox.token}, and {@code proxmox.ca.file} or {@code proxmox.fingerprint}. */
    public ProxmoxApi(List<String> urls, Map<String, String> settings) {
        this(urls, settings, Http.transport(Tls.fromCaOrFingerprint(settings, "proxmox.")));
    }

    public ProxmoxApi(List<String> givenUrls, Map<String, String> settings, Http.Transport http) {
        this.http = http;
        for (String text : givenUrls) {
            // A browser's address bar has the page's state after a #.
            Endpoint endpoint = Endpoint.parse(text.replaceFirst("#.*", ""), "the address of Proxmox");
            if (!endpoint.confidential() || endpoint.userInfo() != null) {
                throw new InputException(
                        endpoint.url(),
                        "Proxmox needs an https URL without credentials; plain http is for loopback only");
            }
            urls.add(endpoint.url().replaceFirst("/api2(/json)?$", ""));
        }
        String token = Secrets.get(settings, "proxmox.token").strip().replaceFirst("^PVEAPIToken=", "");
        if (!TOKEN.matcher(token).matches()) {
            throw new InputException("Proxmox needs proxmox.token=USER@REALM!ID=SECRET in the file for --client-config"
                    + (token.isEmpty() ? "" : "; the one given has another form"));
        }
        headers = Map.of("Authorization", "PVEAPIToken=" + token, "Content-Type", "application/x-www-form-urlencoded");
        current = urls.get(0);
    }

    public String url() {
        return current;
    }

    /**
     * The cluster's members. Later calls go through a node that has quorum, if there is one.
     *
     * @param askAll also learns which node is behind each other URL, and whether that works
     */
    Members members(boolean askAll) throws Failure {
        Members best = null;
        Failure first = null;
        for (String url :
                Stream.concat(Stream.of(current), urls.stream()).distinct().toList()) {
            if (best != null && best.quorate() && (!askAll || isOffline(url, best))) {
                continue;
            }
            try {
                Members members = Members.of(call(url, "GET", "/cluster/status", Map.of(), LIMIT));
                members.local().ifPresent(node -> nodesByUrl.put(url, node));
                if (best == null || (!best.quorate() && members.quorate())) {
                    best = members;
                    current = url;
                }
            } catch (Failure e) {
                // A wrong token or certificate says more than a node that is off.
                first = first == null || first.unreached() ? e : first;
                if (best != null && !isOffline(url, best)) {
                    nodesByUrl.remove(url);
                }
            }
        }
        if (best == null) {
            throw requireNonNull(first);
        }
        return best;
    }

    /** The same within seconds, however many nodes are off: if the usual URL has no quorum, all are asked at once. */
    Optional<Members> membersSoon(Executor threads) {
        Optional<Members> usual = membersAt(current);
        if (usual.filter(Members::quorate).isPresent()) {
            return usual;
        }
        Map<String, CompletableFuture<Optional<Members>>> asked = new LinkedHashMap<>();
        urls.forEach(url -> asked.put(url, CompletableFuture.supplyAsync(() -> membersAt(url), threads)));
        Map<String, Members> answers = new LinkedHashMap<>();
        asked.forEach((url, answer) -> answer.join().ifPresent(members -> answers.put(url, members)));
        Optional<Map.Entry<String, Members>> best = answers.entrySet().stream()
                .max(Map.Entry.comparingByValue(Comparator.comparing(Members::quorate)
                        .thenComparing(members -> members.online().size())));
        best.ifPresent(answer -> current = answer.getKey());
        return best.map(Map.Entry::getValue);
    }

    private Optional<Members> membersAt(String url) {
        try {
            return Optional.of(Members.of(call(url, "GET", "/cluster/status", Map.of(), QUICK_LIMIT)));
        } catch (Failure e) {
            return Optional.empty();
        }
    }

    private boolean isOffline(String url, Members members) {
        String node = nodesByUrl.get(url);
        return node != null && !members.online().contains(node);
    }

    /** The nodes that are known to be behind the URLs. */
    Set<String> waysIn() {
        return new TreeSet<>(nodesByUrl.values());
    }

    /** By URL, what is wrong with each that does not work. */
    Map<String, Failure> problems() {
        Map<String, Failure> problems = new LinkedHashMap<>();
        for (String url : urls) {
            try {
                call(url, "GET", "/cluster/status", Map.of(), LIMIT);
            } catch (Failure e) {
                problems.put(url, e);
            }
        }
        return problems;
    }

    JsonNode get(String path) throws Failure {
        return get(path, Map.of());
    }

    JsonNode get(String path, Map<String, String> query) throws Failure {
        return call(current, "GET", path, query, LIMIT);
    }

    JsonNode getSlowly(String path, Duration limit) throws Failure {
        return call(current, "GET", path, Map.of(), limit);
    }

    /** A missing node if this version of Proxmox lacks the route, or answers with these words. */
    JsonNode getIfOffered(String path, String absence) throws Failure {
        try {
            return get(path);
        } catch (Failure e) {
            if (e.status == 501 || e.text().contains(absence)) {
                return MissingNode.getInstance();
            }
            throw e;
        }
    }

    /** It is sent once, and to one URL, so that no command runs twice. */
    JsonNode send(String method, String path, Map<String, String> form) throws Failure {
        return call(current, method, path, form, LIMIT);
    }

    static String nodePath(String node) {
        return "/nodes/" + encode(node);
    }

    static String encode(String segment) {
        return URLEncoder.encode(segment, UTF_8);
    }

    private JsonNode call(String url, String method, String path, Map<String, String> fields, Duration limit)
            throws Failure {
        boolean inBody = method.equals("POST");
        String query = inBody || fields.isEmpty() ? "" : "?" + Http.form(fields);
        String start = "cannot use Proxmox at " + url + ": ";
        Http.Reply reply;
        try {
            reply = http.send(new Http.Request(
                    method, url + "/api2/json" + path + query, headers, inBody ? Http.form(fields) : null, limit));
        } catch (IOException e) {
            String cause = Endpoint.describe(e);
            Failure failure = new Failure(
                    start + cause + (cause.contains(";") ? "" : "; check the URL, whose port is usually 8006"),
                    0,
                    e instanceof Http.NotSentException);
            failure.initCause(e);
            throw failure;
        }
        JsonNode body = reply.json();
        if (reply.status() == 200 && body.has("data")) {
            return body.path("data");
        }
        String said = Require.oneLine(body.path("message").asText(reply.reason())
                + body.path("errors").properties().stream()
                        .map(error ->
                                " " + error.getKey() + ": " + error.getValue().asText())
                        .collect(Collectors.joining(",")));
        Matcher right = MISSING_RIGHT.matcher(said);
        String message = reply.status() == 401
                ? start + "it refused the token; check proxmox.token, and that the token has not expired"
                : right.find()
                        ? start + "the token lacks " + right.group(2) + " on " + right.group(1)
                                + "; grant that to the token and to its user, under Datacenter, Permissions"
                        : reply.status() == 200 || said.isEmpty()
                                ? start + "its answer (HTTP " + reply.status() + ") is not from its API"
                                : said;
        // From 595 on, the node that was asked lost its connection to the one that does the work.
        throw new Failure(message, reply.status(), reply.status() >= 400 && reply.status() <= 501);
    }
}
