package io.lowtide.console.webhook;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.Decision;
import io.lowtide.client.Connection;
import io.lowtide.client.TopicReader;
import io.lowtide.client.Topics;
import io.lowtide.client.UnreachableException;
import io.lowtide.event.JsonWriter;
import io.lowtide.http.Endpoint;
import io.lowtide.http.Http;
import io.lowtide.http.Tls;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.common.config.ConfigException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Posts escalations to a URL as JSON. The URL may be a secret, so no message holds it. */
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

    /** Posts each escalation of a real cluster from now on, in order, until the result is closed. */
    public AutoCloseable follow(Connection connection) {
        TopicReader reader =
                TopicReader.fromEnd(connection, List.of(connection.topics().escalations()), null);
        CountDownLatch closed = new CountDownLatch(1);
        Thread thread = new Thread(() -> follow(reader, closed), "lowtide-webhook");
        thread.setDaemon(true);
        thread.start();
        return closed::countDown;
    }

    private void follow(TopicReader reader, CountDownLatch closed) {
        try (reader) {
            for (long pauseMs = 0; !closed.await(pauseMs, TimeUnit.MILLISECONDS); ) {
                try {
                    for (Object value : reader.poll(Duration.ofSeconds(1))) {
                        if (value instanceof Decision decision && !Topics.isReplay(decision.getClusterId())) {
                            deliver(decision, closed);
                        }
                    }
                    pauseMs = 0;
                } catch (RuntimeException e) {
                    // The status feed has already said that Kafka or the registry is down.
                    pauseMs = 1000;
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Retries for about four minutes, doubling the wait each time. */
    private void deliver(Decision escalation, CountDownLatch closed) throws InterruptedException {
        Http.Request request =
                new Http.Request("POST", url, Map.of("Content-Type", "application/json"), body(escalation), LIMIT);
        String problem = "";
        for (int tries = 0;
                tries < MOST_TRIES && !closed.await(tries == 0 ? 0 : 1L << tries, TimeUnit.SECONDS);
                tries++) {
            try {
                int status = http.send(request).status();
                if (status / 100 == 2) {
                    return;
                }
                problem = "HTTP " + status;
            } catch (IOException e) {
                problem = Endpoint.describe(e);
            }
        }
        LOG.warn("Escalation {} could not be posted to the webhook: {}", escalation.getId(), problem);
    }

    /** The decision, plus a {@code text} for chat tools that is escaped so that names cannot become links or mentions. */
    private static String body(Decision escalation) {
        String text = "Lowtide, cluster " + escalation.getClusterId() + ": " + escalation.getExplanation();
        return JsonWriter.line(((ObjectNode) JsonWriter.tree(escalation))
                .put(
                        "text",
                        text.replace("&", "&amp;")
                                .replace("<", "&lt;")
                                .replace(">", "&gt;")
                                .replace("@", "@\u200b")));
    }
}
