package io.lowtide.agent;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ImperativeRequest;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.LoadWarning;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.ServerProfile;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;
import org.apache.avro.specific.SpecificRecord;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The events that Kafka has yet to take. Thread-safe.
 *
 * <p>A server's newer report replaces its older one, and one that has grown old is dropped, because the leader takes
 * whatever arrives for the present. So an outage of any length needs bounded memory.
 */
final class EventBacklog {
    private static final Logger LOG = LoggerFactory.getLogger(EventBacklog.class);
    static final int MOST_EVENTS = 100_000;

    private final Map<List<Object>, ClusterEvent> events = new LinkedHashMap<>();

    private static List<Object> subject(ClusterEvent event) {
        SpecificRecord body = (SpecificRecord) event.getBody();
        if (body instanceof ServerProfile profile && profile.getMeasuredWatts() != null) {
            // Meter readings get a key of their own, so that they never replace the profile that a server's reports
            // depend on.
            return List.of("watts", profile.getServerId());
        }
        if (body instanceof OperatorCommand command && command.getServerId() != null) {
            return List.of(command.getKind(), command.getServerId());
        }
        // The first field names the server, application or decision.
        return List.of(body instanceof LoadWarning ? ImperativeRequest.class : body.getClass(), body.get(0));
    }

    synchronized void add(ClusterEvent event) {
        // The older event is removed first, so that the new one goes to the end of the queue.
        events.remove(subject(event));
        events.put(subject(event), event);
        if (events.size() > MOST_EVENTS) {
            LOG.warn("The backlog is full, so its oldest event is dropped");
            events.remove(events.keySet().iterator().next());
        }
        notifyAll();
    }

    /** Waits for events. They stay until {@link #sent}. */
    synchronized List<ClusterEvent> next(LongSupplier oldestMs) throws InterruptedException {
        while (true) {
            long limitMs = oldestMs.getAsLong();
            events.values()
                    .removeIf(event -> event.getTimeMs() < limitMs
                            && (event.getBody() instanceof LoadReport
                                    || event.getBody() instanceof LoadWarning
                                    || event.getBody() instanceof ImperativeRequest));
            if (!events.isEmpty()) {
                return List.copyOf(events.values());
            }
            wait();
        }
    }

    synchronized void sent(List<ClusterEvent> batch) {
        batch.forEach(event -> events.remove(subject(event), event));
    }
}
