package io.lowtide.console.routes;

import io.lowtide.avro.PlanSummary;
import io.lowtide.client.HistorySearch;
import io.lowtide.console.http.Reply;
import io.lowtide.console.page.ClusterPicture;
import io.lowtide.console.page.ServerSearch;
import io.lowtide.console.view.ClusterView;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Semaphore;
import org.eclipse.jetty.http.HttpException;

/** The routes that show one cluster. */
final class ClusterRoutes {
    /** The routes that need no status, which Kafka keeps for only a week. */
    static final Set<String> OF_THE_PAST = Set.of("/totals", "/record", "/page/totals");

    private static final int ENTRIES_PER_PAGE = 20;

    /** Limits the history searches that run at once, since each opens a Kafka client. */
    private final Semaphore searches = new Semaphore(2);

    private final ClusterLog log;

    ClusterRoutes(ClusterLog log) {
        this.log = log;
    }

    Reply get(String clusterId, ClusterView view, String route, Map<String, String> query) {
        String name = query.getOrDefault("name", "");
        return switch (route) {
            case "" -> Reply.json(view.status().orElseThrow());
            case "/servers" -> Reply.json(view.servers());
            case "/conditions" -> Reply.json(view.conditions());
            case "/decisions" -> Reply.json(view.decisions());
            case "/escalations" -> Reply.json(view.escalations());
            case "/plan" -> Reply.json(view.plan().orElseGet(() -> new PlanSummary(List.of(), 0, 0, 0, 0.0)));
            case "/history" -> Reply.json(view.history());
            case "/proposals" -> Reply.json(view.proposals());
            case "/totals" -> Reply.json(view.totals());
            case "/record" -> record(clusterId, query);
            case "/page/overview" ->
                Reply.json(new ClusterPicture(view).overview(query.getOrDefault("search", ""), (int)
                        Math.min(Integer.MAX_VALUE, number(query, "page", 0))));
            case "/page/totals" -> Reply.json(ClusterPicture.totals(view));
            case "/page/server" ->
                new ClusterPicture(view)
                        .server(name)
                        .map(Reply::json)
                        .orElse(Reply.error(404, "The cluster has no such server now."));
            case "/page/guest" ->
                new ClusterPicture(view)
                        .guest(name)
                        .map(Reply::json)
                        .orElseGet(() -> Reply.error(
                                404,
                                view.servers().stream()
                                        .filter(server ->
                                                ServerSearch.stoppedIn(server).contains(name))
                                        .findFirst()
                                        .map(server -> "It is stopped, and defined on " + server.getServerId() + ".")
                                        .orElse("No such guest runs in the cluster now.")));
            default -> Reply.error(404, "there is no such route");
        };
    }

    private Reply record(String clusterId, Map<String, String> query) {
        long before = number(query, "before", Long.MAX_VALUE);
        if (!searches.tryAcquire()) {
            return Reply.error(503, "The history is busy. Try again.");
        }
        try {
            HistorySearch.Found found = log.history(
                    clusterId, HistorySearch.about(query.get("server"), query.get("guest")), before, ENTRIES_PER_PAGE);
            // The settings may be megabytes, and the page does not show them.
            found.entries().forEach(entry -> entry.setSettings(null));
            return Reply.json(
                    found.older() == null
                            ? Map.of("entries", found.entries())
                            : Map.of("entries", found.entries(), "older", found.older()));
        } finally {
            searches.release();
        }
    }

    private static long number(Map<String, String> query, String name, long otherwise) {
        String text = query.get(name);
        if (text != null && !text.matches("\\d{1,18}")) {
            throw new HttpException.RuntimeException(
                    400, "the address is malformed: " + name + " must be a whole number");
        }
        return text == null ? otherwise : Long.parseLong(text);
    }
}
