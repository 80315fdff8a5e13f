package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.lowtide.model.Units;
import io.lowtide.platform.Duty;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** What replication and backups need each node for. For one look at the cluster. */
final class JobDuties {
    private static final Remedy ALLOW_JOB_LAG = new Remedy(
            "Set --sleep-between-jobs to the lag that you accept, such as 12h",
            "A guest whose node fails can lose that much of its data, and Proxmox reports a failed replication at each sleep");

    /** A backup's node is awake from this long before its job, until the job must have been started. */
    private static final Duration BEFORE_BACKUP = Duration.ofMinutes(20);

    private static final Duration AFTER_BACKUP = Duration.ofMinutes(10);

    private final ProxmoxApi api;
    private final ClusterState cluster;
    private final @Nullable Duration mostLag;
    private final Map<String, JsonNode> answers = new HashMap<>();
    private final Map<String, ProxmoxApi.Failure> failures = new HashMap<>();

    JobDuties(ProxmoxApi api, ClusterState cluster, Choices choices) {
        this.api = api;
        this.cluster = cluster;
        mostLag = choices.jobLag();
    }

    List<Duty> of(String node) {
        List<Duty> duties = new ArrayList<>();
        List<Guest> replicated = cluster.guests().stream()
                .filter(guest -> needsForReplica(guest, node))
                .toList();
        List<Guest> failingOver = replicated.stream()
                .filter(guest -> cluster.rules().ha().recovers(guest.id()))
                .toList();
        if (!failingOver.isEmpty()) {
            duties.add(replicaDuty(
                    node,
                    failingOver,
                    ", and HA needs both copies",
                    new Remedy(
                            "Put the disks on shared storage, or take the guests out of HA",
                            "Without HA, nothing restarts them after a failure")));
        } else if (mostLag == null && !replicated.isEmpty()) {
            duties.add(replicaDuty(node, replicated, "", ALLOW_JOB_LAG));
        }
        List<Guest> backedUp = cluster.stoppedOn(node).stream()
                .filter(guest ->
                        !cluster.rules().backups().covering(guest, node).isEmpty())
                .toList();
        if (mostLag == null && !backedUp.isEmpty()) {
            duties.add(Duty.lasting("it backs up its stopped " + names(backedUp), ALLOW_JOB_LAG));
        }
        // Without quorum no job runs, and each question about one would wait ten seconds for a lock.
        if (mostLag != null && cluster.members().quorate()) {
            try {
                dueJob(node, backedUp, mostLag)
                        .ifPresent(cause -> duties.add(new Duty(new Problem(cause), Duty.Term.UNTIL_JOB_ENDS)));
            } catch (ProxmoxApi.Failure e) {
                // A failed request must not wake a node, and a source that does not answer replicates nothing anyway.
                duties.add(Duty.whileUp("Proxmox does not say whether its jobs are due: " + e.text(), Remedy.NONE));
            }
        }
        return duties;
    }

    /** A move to a replica's node turns the job around, so the node that a guest leaves becomes its target. */
    private boolean needsForReplica(Guest guest, String node) {
        List<String> targets = cluster.rules().replication().targetsOf(guest);
        return targets.contains(node)
                || (guest.node().equals(node) && cluster.isOnline(node) && !guest.isStopped() && !targets.isEmpty());
    }

    private static Duty replicaDuty(String node, List<Guest> guests, String more, Remedy remedy) {
        List<Guest> elsewhere =
                guests.stream().filter(guest -> !guest.node().equals(node)).toList();
        return elsewhere.isEmpty()
                ? Duty.whileUp("a move would make it the replication target of its " + names(guests) + more, remedy)
                : Duty.lasting("it is the replication target of " + names(elsewhere) + more, remedy);
    }

    private static String names(List<Guest> guests) {
        return (guests.size() == 1 ? "guest " : "guests ")
                + Units.names(guests.stream().map(Guest::id).toList());
    }

    private Optional<String> dueJob(String node, List<Guest> backedUp, Duration lag) throws ProxmoxApi.Failure {
        for (ReplicationJobs.Job job : cluster.rules().replication().jobs()) {
            if (job.runs() && job.target().equals(node) && isDue(job, lag)) {
                return Optional.of("the replication job " + job.id() + " is due");
            }
        }
        for (Guest guest : backedUp) {
            for (JsonNode job : cluster.rules().backups().covering(guest, node)) {
                if (isDue(job.path("schedule").asText())) {
                    return Optional.of("the backup job " + job.path("id").asText() + " is due");
                }
            }
        }
        return !backedUp.isEmpty() && cluster.isOnline(node) && runsBackup(node)
                ? Optional.of("a backup is running on it")
                : Optional.empty();
    }

    /** Only the guest's own node knows when it was last replicated. While that node is off, the disks do not change. */
    private boolean isDue(ReplicationJobs.Job job, Duration lag) throws ProxmoxApi.Failure {
        for (Guest guest : cluster.guests()) {
            if (guest.id().equals(job.guest())
                    && cluster.isOnline(guest.node())
                    && !guest.node().equals(job.target())) {
                JsonNode status = once(ProxmoxApi.nodePath(guest.node()) + "/replication", Map.of())
                        .valueStream()
                        .filter(entry -> entry.path("id").asText().equals(job.id()))
                        .findFirst()
                        .orElse(MissingNode.getInstance());
                return ReplicationJobs.isDue(status, cluster.isOnline(job.target()), lag, nowSeconds());
            }
        }
        return false;
    }

    private boolean isDue(String schedule) throws ProxmoxApi.Failure {
        JsonNode next = once(
                        "/cluster/jobs/schedule-analyze",
                        Map.of(
                                "schedule",
                                schedule,
                                "iterations",
                                "1",
                                "starttime",
                                Long.toString(nowSeconds() - AFTER_BACKUP.toSeconds())))
                .path(0);
        return !next.isMissingNode() && next.path("timestamp").asLong() <= nowSeconds() + BEFORE_BACKUP.toSeconds();
    }

    private boolean runsBackup(String node) throws ProxmoxApi.Failure {
        return !api.get(ProxmoxApi.nodePath(node) + "/tasks", Map.of("source", "active", "typefilter", "vzdump"))
                .isEmpty();
    }

    /** By the cluster's own clock, which its jobs go by. */
    private long nowSeconds() throws ProxmoxApi.Failure {
        return once(cluster.members().clockPath(), Map.of()).path("time").asLong();
    }

    private JsonNode once(String path, Map<String, String> query) throws ProxmoxApi.Failure {
        String key = path + new TreeMap<>(query);
        ProxmoxApi.Failure earlier = failures.get(key);
        if (earlier != null) {
            throw earlier;
        }
        JsonNode answer = answers.get(key);
        if (answer == null) {
            try {
                answer = api.get(path, query);
            } catch (ProxmoxApi.Failure e) {
                failures.put(key, e);
                throw e;
            }
            answers.put(key, answer);
        }
        return answer;
    }
}
