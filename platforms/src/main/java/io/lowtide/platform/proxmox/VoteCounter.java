package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.platform.Problem;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps track of corosync's true votes. They are only in a node's system report, which runs many commands. So that is
 * read in the background, when something has changed and otherwise seldom. For one thread.
 */
final class VoteCounter {
    private static final Duration REPORT_LIMIT = Duration.ofSeconds(35);
    private static final Duration RENEW = Duration.ofDays(1);

    /** The device's daemon can fail on a node that no other route shows. */
    private static final Duration RENEW_WITH_DEVICE = Duration.ofHours(1);

    private static final Duration FRESH_FOR_SHUTDOWN = Duration.ofMinutes(1);

    /** It doubles with each failure in a row, at most so many times. */
    private static final Duration RETRY = Duration.ofMinutes(5);

    private static final int MOST_DOUBLINGS = 5;

    private final ProxmoxApi api;
    private final ProxmoxOptions options;
    private @Nullable CompletableFuture<Attempt> running;
    private @Nullable Attempt last;
    private @Nullable CorosyncReport known;
    private int failures;

    /** The votes of a device that has been seen. Only a report takes them away again. */
    private int deviceVotes;

    /** The QDevice as the node that was asked sees it. A daemon that is down looks like none. */
    private enum Device {
        NOT_SHOWN,
        SILENT,
        VOTING;

        static Device of(JsonNode status) {
            if (status.isEmpty()) {
                return NOT_SHOWN;
            }
            return status.path("State").asText().equals("Connected")
                            && status.path("Last poll call").asText().contains("(cast vote)")
                    ? VOTING
                    : SILENT;
        }
    }

    /** One request for a report, and what the cluster was like just before. Without a report it has a failure. */
    private record Attempt(
            long timeMs,
            Members members,
            Device device,
            @Nullable CorosyncReport report,
            String failure) {}

    VoteCounter(ProxmoxApi api, ProxmoxOptions options) {
        this.api = api;
        this.options = options;
    }

    /** Unless it waits for a report that is due, the votes are in doubt until a later call. */
    Votes count(Members members, boolean wait) throws ProxmoxApi.Failure {
        return count(members, wait, deviceVotes > 0 ? RENEW_WITH_DEVICE : RENEW);
    }

    /** With a device it waits for a fresh report, since a node whose daemon has failed meanwhile would lose its quorum. */
    Votes countBeforeShutdown(Members members) throws ProxmoxApi.Failure {
        return deviceVotes > 0 ? count(members, true, FRESH_FOR_SHUTDOWN) : count(members, false);
    }

    private Votes count(Members members, boolean wait, Duration reportLasts) throws ProxmoxApi.Failure {
        if (members.configVersion().isEmpty()) {
            return Votes.SINGLE_NODE;
        }
        List<Integer> ofNodes = api.get("/cluster/config/nodes")
                .valueStream()
                .map(node -> node.path("quorum_votes").asInt(1))
                .toList();
        JsonNode status = api.get("/cluster/config/qdevice");
        Device device = Device.of(status);
        collect(wait, ofNodes.size());
        if (running == null && members.quorate() && isDue(members, device, reportLasts)) {
            long nowMs = options.clockMs().getAsLong();
            String node = nodeToAsk(members);
            running = CompletableFuture.supplyAsync(() -> ask(node, nowMs, members, device), options.threads());
            collect(wait, ofNodes.size());
        }
        if (device != Device.NOT_SHOWN && deviceVotes == 0) {
            // As Proxmox sets a device up.
            deviceVotes = status.path("Algorithm").asText().startsWith("Fifty") ? 1 : Math.max(1, ofNodes.size() - 1);
        }
        return new Votes(
                ofNodes,
                deviceVotes,
                device == Device.VOTING && (known == null || known.allCountDevice()),
                known == null ? 0 : known.expectedVotes(),
                known != null && known.waitsForAll(),
                doubt(members, device).orElse(null));
    }

    private void collect(boolean wait, int nodes) {
        if (running == null || !(wait || running.isDone())) {
            return;
        }
        last = running.join();
        running = null;
        if (last.report() == null) {
            failures++;
        } else {
            failures = 0;
            known = last.report();
            deviceVotes = known.deviceVotes(nodes);
        }
    }

    private boolean stillHolds(Attempt attempt, Members members, Device device) {
        return attempt.members().configVersion().equals(members.configVersion())
                && attempt.device() == device
                && (deviceVotes == 0 || attempt.members().online().equals(members.online()));
    }

    private boolean isDue(Members members, Device device, Duration reportLasts) {
        if (last == null || !stillHolds(last, members, device)) {
            return true;
        }
        long ageMs = options.clockMs().getAsLong() - last.timeMs();
        if (last.report() == null) {
            return ageMs >= RETRY.toMillis() << Math.min(failures - 1, MOST_DOUBLINGS);
        }
        // A node that has just started may not have had the device's votes yet.
        boolean passing = device == Device.VOTING && !last.report().allCountDevice();
        return ageMs >= reportLasts.toMillis() || (passing && ageMs >= RETRY.toMillis());
    }

    /** After a failure the next node has its turn. */
    private String nodeToAsk(Members members) {
        List<String> nodes = Stream.concat(members.local().stream(), members.online().stream())
                .distinct()
                .toList();
        return nodes.get(failures % nodes.size());
    }

    private Attempt ask(String node, long nowMs, Members members, Device device) {
        String lead = "the system report of " + node;
        try {
            String text = api.getSlowly(ProxmoxApi.nodePath(node) + "/report", REPORT_LIMIT)
                    .asText();
            return new Attempt(
                    nowMs, members, device, CorosyncReport.parse(text).orElse(null), lead + " lacks them");
        } catch (ProxmoxApi.Failure e) {
            return new Attempt(nowMs, members, device, null, lead + " failed: " + e.text());
        }
    }

    private Optional<Problem> doubt(Members members, Device device) {
        if (last == null || !stillHolds(last, members, device)) {
            return Optional.of(new Problem("corosync's votes have yet to be counted"));
        }
        return last.report() == null
                ? Optional.of(new Problem(
                        "corosync's votes are not known, since " + last.failure(),
                        "See that 'pvereport' ends within 30 s there, and shows 'pvecm status'"))
                : options.choices()
                        .unknowns()
                        .in(
                                "corosync.conf",
                                ProxmoxSchema.QUORUM.unknownIn(last.report().quorum()));
    }
}
