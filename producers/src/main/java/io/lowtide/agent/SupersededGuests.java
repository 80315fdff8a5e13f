package io.lowtide.agent;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.platform.Scheduler;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Tells the leader which guests their platform has removed or replaced. They never come back under their own names, so the
 * leader need not wait to be sure, and keeps no room for them if their server falls silent.
 */
final class SupersededGuests {
    private final Scheduler scheduler;
    private final ManagedServers servers;
    private final Consumer<SpecificRecord> events;

    /** The guests that a reading has listed, and whose end the leader has not been told. */
    private Set<String> listed = Set.of();

    private Set<String> told = Set.of();

    SupersededGuests(Scheduler scheduler, ManagedServers servers, Consumer<SpecificRecord> events) {
        this.scheduler = scheduler;
        this.servers = servers;
        this.events = events;
    }

    /** The status is the latest, if there is one. */
    void afterReading(@Nullable ClusterStatus status) {
        Set<String> next = new HashSet<>();
        Set<String> unseen = new HashSet<>();
        for (ManagedServer server : servers.all()) {
            if (server.host != null) {
                server.host.activeGuests().forEach(guest -> (server.answering ? next : unseen).add(guest.id()));
            }
        }
        for (String guestId :
                listed.stream().filter(id -> !next.contains(id)).sorted().toList()) {
            if (scheduler.superseded(guestId)) {
                events.accept(new ApplicationStopped(guestId));
            } else if (unseen.contains(guestId)) {
                next.add(guestId);
            }
        }
        listed = next;
        if (status != null) {
            named(status, Set.of(ConditionKind.GUEST_MISSING))
                    .filter(scheduler::workloadIsWhole)
                    .map(ApplicationStopped::new)
                    .forEach(events);
        }
    }

    /** For the guests of a lost server that this agent has never listed. A status names only the first few at a time. */
    void follow(ClusterStatus status) {
        Set<String> superseded = named(status, Set.of(ConditionKind.GUESTS_DOWN, ConditionKind.SERVER_SILENT))
                .filter(scheduler::superseded)
                .collect(Collectors.toCollection(TreeSet::new));
        superseded.stream()
                .filter(guestId -> !told.contains(guestId))
                .map(ApplicationStopped::new)
                .forEach(events);
        told = superseded;
    }

    private static Stream<String> named(ClusterStatus status, Set<ConditionKind> kinds) {
        return requireNonNullElse(status.getConditions(), List.<Condition>of()).stream()
                .filter(open -> kinds.contains(open.getKind()))
                .flatMap(open -> open.getAppIds().stream());
    }
}
