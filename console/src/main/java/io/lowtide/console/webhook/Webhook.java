package io.lowtide.console.webhook;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.Decision;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.HistoryKind;
import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.client.TopicSetup;
import io.lowtide.client.Topics;
import io.lowtide.client.UnreachableException;
import io.lowtide.console.feed.TopicFollower;
import io.lowtide.event.JsonWriter;
import io.lowtide.http.Endpoint;
import io.lowtide.http.Http;
import io.lowtide.http.Tls;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.config.ConfigException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Posts escalations and their ends to a URL as JSON. The URL may be a secret, so no message holds it. */
public final class Webhook {
    private static final Logger LOG = LoggerFactory.getLogger(Webhook.class);
    private static final Duration LIMIT = Duration.ofSeconds(10);
    private static final int MOST_TRIES = 8;

    private final String url;
    private final Http.Transport http;

    /** The settings may have {@code webhook.ca.file} or {@code webhook.fingerprint}. Throws {@link ConfigException}. */
    public Webhook(String url, Map<String, String> settings) {
        if (!url.matches("(?i)https?://[^\\s/@]+(/\\S*)?")) {
            throw new ConfigException("the webhook must be an http or https URL, without a user name");
        }
        this.url = url;
        http = Http.transport(Tls.fromCaOrFingerprint(settings, "webhook."));
    }

    /** Throws {@link UnreachableException} unless the server answers, with whatever status. */
    public void probe() {
        try {
            http.send(new Http.Request("HEAD", url, Map.of(), null, LIMIT));
        } catch (IOException e) {
            throw new UnreachableException("cannot use the webhook: " + Endpoint.describe(e));
        }
    }

    /** Posts those of real clusters from now on, until the result is closed. The ends are in the history, where that is kept. */
    public AutoCloseable follow(Connection connection) {
        Topics topics = connection.topics();
        TopicReader reader = TopicReader.fromEnd(
                connection,
                TopicSetup.keepsHistory(connection)
                        ? List.of(topics.escalations(), topics.history())
                        : List.of(topics.escalations()),
                null);
        TopicFollower follower = new TopicFollower();
        follower.start(
                "lowtide-webhook", "Escalations are not posted to the webhook for now", List.of(reader), value -> {
                    if (value instanceof Decision decision && !Topics.isReplay(decision.getClusterId())) {
                        deliver(
                                decision.getId(),
                                body(decision, decision.getClusterId(), decision.getExplanation()),
                                follower);
                    } else if (value instanceof HistoryEntry entry
                            && entry.getKind() == HistoryKind.RESOLUTION
                            && !Topics.isReplay(entry.getClusterId())) {
                        String id = requireNonNull(entry.getDecisionId());
                        deliver(
                                id,
                                body(entry, entry.getClusterId(), entry.getText())
                                        .put("id", id)
                                        .put("explanation", entry.getText()),
                                follower);
                    }
                });
        return follower;
    }

    /** Retries for about four minutes, doubling the wait each time. */
    private void deliver(String decisionId, ObjectNode body, TopicFollower follower) {
        Http.Request request =
                new Http.Request("POST", url, Map.of("Content-Type", "application/json"), JsonWriter.line(body), LIMIT);
        String problem = "";
        for (int tries = 0;
                tries < MOST_TRIES && follower.staysOpenFor(Duration.ofSeconds(tries == 0 ? 0 : 1L << tries));
                tries++) {
            try {
                int status = http.send(request).status();
                if (status / 100 == 2) {
                    return;
                }
                problem = "HTTP " + status;
            } catch (IOException e) {
                problem = Endpoint.describe(e);
            } catch (RuntimeException e) {
                // Its message may quote the URL.
                problem = e.getClass().getSimpleName();
            }
        }
        LOG.warn("Escalation {} could not be posted to the webhook: {}", decisionId, problem);
    }

    /** The record, plus a {@code text} for chat tools that is escaped so that names cannot become links or mentions. */
    private static ObjectNode body(SpecificRecord record, String clusterId, String words) {
        String text = "Lowtide, cluster " + clusterId + ": " + words;
        return ((ObjectNode) JsonWriter.tree(record))
                .put(
                        "text",
                        text.replace("&", "&amp;")
                                .replace("<", "&lt;")
                                .replace(">", "&gt;")
                                .replace("@", "@\u200b"));
    }
}
