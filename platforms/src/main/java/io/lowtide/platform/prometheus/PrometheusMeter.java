package io.lowtide.platform.prometheus;

import io.lowtide.client.UnreachableException;
import io.lowtide.platform.DaemonThreads;
import io.lowtide.platform.PowerMeter;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Watts from a query whose series have the label {@code server}. One query serves all servers. Thread-safe. */
public final class PrometheusMeter implements PowerMeter {
    private static final Logger LOG = LoggerFactory.getLogger(PrometheusMeter.class);
    private static final long SHARED_FOR_NANOS = Duration.ofMillis(900).toNanos();

    private final Prometheus prometheus;
    private final String query;
    private @Nullable CompletableFuture<Map<String, Double>> answer;
    private long askedNanos;
    private volatile boolean failing;

    public PrometheusMeter(Prometheus prometheus, String query) {
        this.prometheus = prometheus;
        this.query = query;
    }

    @Override
    public boolean meters(String server) {
        return true;
    }

    @Override
    public synchronized CompletableFuture<OptionalDouble> readWatts(String server) {
        if (answer == null || (answer.isDone() && System.nanoTime() - askedNanos > SHARED_FOR_NANOS)) {
            askedNanos = System.nanoTime();
            answer = CompletableFuture.supplyAsync(this::ask, DaemonThreads.POOL);
        }
        return answer.thenApply(
                watts -> watts.containsKey(server) ? OptionalDouble.of(watts.get(server)) : OptionalDouble.empty());
    }

    private Map<String, Double> ask() {
        try {
            Map<String, Double> watts = new HashMap<>();
            for (Prometheus.Series series : prometheus.instant(query, prometheus.nowMs())) {
                Map.Entry<Long, Double> last = series.valuesByMs().lastEntry();
                if (series.server().isEmpty()
                        || (last != null && watts.put(series.server(), last.getValue()) != null)) {
                    throw new UnreachableException(
                            "the query for watts must give one series for each value of the label server");
                }
            }
            failing = false;
            return watts;
        } catch (UnreachableException e) {
            if (!failing) {
                LOG.warn("Watts are not measured for now: {}", e.getMessage());
            }
            failing = true;
            return Map.of();
        }
    }
}
