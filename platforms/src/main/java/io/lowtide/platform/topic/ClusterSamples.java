package io.lowtide.platform.topic;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.Inventory;
import io.lowtide.config.text.InputException;
import io.lowtide.event.InvalidEventException;
import io.lowtide.event.Require;
import io.lowtide.model.Units;
import io.lowtide.platform.HostReading;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** Gathers a topic's samples by server and guest. It has no clock, and is told when each record came. For one thread at a time. */
final class ClusterSamples {
    final Tally tally = new Tally();

    private final Mapping mapping;
    private final long maxAgeMs;
    private final @Nullable String cluster;
    private final Inventory inventory;
    private final Map<String, Sender> senders = new TreeMap<>();
    /** When each cluster was last named. */
    private final Map<String, Long> clusters = new TreeMap<>();

    /** Since when servers' samples have come without a break. */
    private long flowingSinceMs;

    private long lastUsedMs = Long.MIN_VALUE;

    /** The cluster is the one whose samples count, where the mapping has a label for that. */
    ClusterSamples(Mapping mapping, @Nullable String cluster, Inventory inventory) {
        this.mapping = mapping;
        this.cluster = cluster;
        this.inventory = inventory;
        maxAgeMs = mapping.maxAge().toMillis();
    }

    void accept(ConsumerRecord<?, byte[]> next, long arrivalMs) {
        tally.records++;
        StringJoiner causes = new StringJoiner(", and ");
        for (Mapping.Section section : mapping.sections()) {
            try {
                section.format()
                        .decode(
                                requireNonNullElse(next.value(), new byte[0]),
                                section.rulesByName().keySet(),
                                next.timestamp())
                        .forEach(sample -> accept(section, sample, arrivalMs));
                return;
            } catch (UnreadableException e) {
                causes.add(e.getMessage());
            }
        }
        tally.unreadable("offset " + next.offset() + " of partition " + next.partition(), causes.toString());
    }

    private void accept(Mapping.Section section, Sample sample, long arrivalMs) {
        for (SeriesRule rule : section.rulesByName().getOrDefault(sample.name(), List.of())) {
            if (rule.matches(sample.labels()) && inCluster(section, sample, arrivalMs)) {
                tally.anyOfGuests |= rule.quantity().ofApp();
                try {
                    String serverId = name(sample, section.serverLabel());
                    String guestId = rule.quantity().ofApp() ? name(sample, section.appLabel()) : null;
                    add(
                            section,
                            senders.computeIfAbsent(serverId, id -> new Sender(id, maxAgeMs)),
                            guestId,
                            rule,
                            sample,
                            arrivalMs);
                } catch (InvalidEventException e) {
                    tally.unusable(String.valueOf(e.getMessage()), section.advice());
                }
            }
        }
    }

    private boolean inCluster(Mapping.Section section, Sample sample, long arrivalMs) {
        if (section.clusterLabel().isEmpty()) {
            return true;
        }
        String own = sample.labels().getOrDefault(section.clusterLabel(), "");
        clusters.put(own, arrivalMs);
        return cluster == null || cluster.equals(own);
    }

    private static String name(Sample sample, String label) {
        String name = sample.labels().getOrDefault(label, "");
        if (name.isEmpty()) {
            throw new InvalidEventException(sample.name() + " has no " + label);
        }
        Require.name(label, name);
        return name;
    }

    private void add(
            Mapping.Section section,
            Sender sender,
            @Nullable String guestId,
            SeriesRule rule,
            Sample sample,
            long arrivalMs) {
        long timeMs = sender.clock.translate(sample.sentMs(), arrivalMs);
        long horizonMs = arrivalMs - maxAgeMs;
        if (timeMs < horizonMs) {
            tally.unusable(
                    sender.id + " is " + (arrivalMs - timeMs) / 1000
                            + " s behind, because it came late or its clock was changed",
                    "");
            return;
        }
        Subject subject =
                guestId == null ? sender.own : sender.guests.computeIfAbsent(guestId, unused -> new Subject());
        Series series = subject.series(rule, sample.labels());
        if (!series.add(sample, timeMs, horizonMs)) {
            return;
        }
        if (series.arrivalMs != Long.MIN_VALUE && arrivalMs - series.arrivalMs >= Subject.LEAST_ROUND_MS) {
            sender.roundMs = Math.max(sender.roundMs, arrivalMs - series.arrivalMs);
        }
        series.arrivalMs = arrivalMs;
        if (rule.showsGuest()) {
            subject.noteSeen(timeMs);
        }
        sender.noteSample(timeMs, guestId != null || rule.quantity() == Quantity.SERVER_UP, section.advice());
        if (isServer(sender)) {
            flowingSinceMs = anyCurrent(arrivalMs) ? flowingSinceMs : arrivalMs;
            lastUsedMs = arrivalMs;
        }
        tally.usedSamples++;
        tally.anyGuestLoad |= rule.quantity() == Quantity.APP_CPU;
    }

    /** Present if guests send samples, but none that gives a load. A sentence without its full stop. */
    Optional<String> missingLoads() {
        List<String> names = mapping.sections().stream()
                .flatMap(section -> section.rulesByName().entrySet().stream())
                .filter(series -> series.getValue().stream().anyMatch(rule -> rule.quantity() == Quantity.APP_CPU))
                .map(Map.Entry::getKey)
                .sorted()
                .toList();
        return tally.anyOfGuests && !tally.anyGuestLoad
                ? Optional.of("No guest's CPU use can be read, since no usable sample of " + String.join(" or ", names)
                        + " has come")
                : Optional.empty();
    }

    /**
     * Whether every server that sends has had a turn since the start, or since the last break. Before that, one that has yet
     * to send would pass for one that is off. A sample counts for about three rounds, so half of that time is enough.
     */
    boolean complete(long nowMs) {
        return anyCurrent(nowMs) && nowMs - flowingSinceMs >= maxAgeMs / 2;
    }

    /** Records have been skipped, so what is known is no longer complete. */
    void noteBreak() {
        lastUsedMs = Long.MIN_VALUE;
    }

    /** The servers that have yet to show two rounds within the time for which a sample counts. */
    List<String> slowServers() {
        return senders.values().stream()
                .filter(sender -> isServer(sender) && (sender.roundMs == 0 || 2 * sender.roundMs > maxAgeMs))
                .map(sender -> sender.id)
                .toList();
    }

    boolean anyCurrent(long nowMs) {
        return lastUsedMs >= nowMs - maxAgeMs;
    }

    /** Why the samples are not those of one cluster, if they are not. No guest can move between vCenter's clusters. */
    Optional<String> confusion() {
        boolean confused =
                cluster == null ? clusters.size() > 1 : !clusters.isEmpty() && !clusters.containsKey(cluster);
        return confused
                ? Optional.of("its samples are of "
                        + clusters.keySet().stream()
                                .limit(20)
                                .map(name -> name.isEmpty() ? "hosts in no cluster" : InputException.quote(name))
                                .collect(Collectors.joining(", "))
                        + "; name one cluster with --metrics-cluster")
                : Optional.empty();
    }

    /** Guests and other machines may write to the topic too, so a sender is a server only if it is named, or has shown itself to be one. */
    private boolean isServer(Sender sender) {
        return sender.hypervisor()
                || inventory.serverIds().contains(sender.id)
                || inventory.members().containsKey(sender.id);
    }

    Set<String> servers() {
        return senders.values().stream()
                .filter(this::isServer)
                .map(sender -> sender.id)
                .collect(Collectors.toCollection(TreeSet::new));
    }

    String describeOtherSenders() {
        return "These send samples but show no guest, and count as servers only if --servers or --members names them: "
                + Units.names(otherSenders());
    }

    List<String> otherSenders() {
        return senders.values().stream()
                .filter(sender -> !isServer(sender))
                .map(sender -> sender.id)
                .toList();
    }

    void forgetOld(long nowMs) {
        senders.values().removeIf(sender -> sender.forgetBefore(nowMs - maxAgeMs) && !isServer(sender));
        clusters.values().removeIf(namedMs -> namedMs < nowMs - maxAgeMs);
    }

    /** The servers whose samples are current. The means start anew after a reading that ends an interval. */
    List<HostReading> read(long nowMs, boolean endsInterval) {
        forgetOld(nowMs);
        List<Sender> up = senders.values().stream()
                .filter(sender -> isServer(sender) && sender.up(nowMs - maxAgeMs))
                .toList();
        Set<Subject> arriving = MovingGuests.settle(up, nowMs);
        List<HostReading> hosts = up.stream()
                .map(sender -> sender.reading(inventory, arriving, tally))
                .toList();
        if (endsInterval) {
            senders.values().forEach(Sender::endInterval);
        }
        return hosts;
    }
}
