package io.lowtide.agent;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.platform.Scheduler;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;

/** Tells the leader which guests of a lost server its platform has replaced. They never come back under their own names. */
final class SupersededGuests {
    private final Scheduler scheduler;
    private final ManagedServers servers;
    private final Consumer<SpecificRecord> events;
    private Set<String> told = Set.of();

    SupersededGuests(Scheduler scheduler, ManagedServers servers, Consumer<SpecificRecord> events) {
        this.scheduler = scheduler;
        this.servers = servers;
        this.events = events;
    }

    void follow(ClusterStatus status) {
        Set<String> superseded = new TreeSet<>();
        for (Condition open : requireNonNullElse(status.getConditions(), List.<Condition>of())) {
            if (open.getKind() == ConditionKind.GUESTS_DOWN || open.getKind() == ConditionKind.SERVER_SILENT) {
                // A status names only the first few.
                superseded.addAll(open.getAppIds());
                servers.find(requireNonNull(open.getServerId()))
                        .map(server -> server.host)
                        .ifPresent(last -> last.activeGuests().forEach(guest -> superseded.add(guest.id())));
            }
        }
        superseded.removeIf(guestId -> !scheduler.superseded(guestId));
        superseded.stream()
                .filter(guestId -> !told.contains(guestId))
                .map(ApplicationStopped::new)
                .forEach(events);
        told = superseded;
    }
}
