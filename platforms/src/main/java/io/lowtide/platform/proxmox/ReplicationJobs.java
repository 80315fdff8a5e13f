package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Duration;
import java.util.List;

/** The jobs that copy guests' ZFS disks to other nodes. A job stops while its target is off. */
record ReplicationJobs(List<Job> jobs) {
    /** Time for a wake, for Proxmox's next try, and for the copy. */
    private static final Duration LONGEST_LEAD = Duration.ofMinutes(30);

    /** A job that is disabled or being removed needs no target awake, but still restricts its guest's moves. */
    record Job(String id, String guest, String target, boolean runs) {}

    static ReplicationJobs read(ProxmoxApi api) throws ProxmoxApi.Failure {
        return new ReplicationJobs(api.get("/cluster/replication")
                .valueStream()
                .map(job -> new Job(
                        job.path("id").asText(),
                        job.path("guest").asText(),
                        job.path("target").asText(),
                        job.path("disable").asInt() == 0 && !job.has("remove_job")))
                .toList());
    }

    boolean hasJobFor(Guest guest) {
        return jobs.stream().anyMatch(job -> job.guest().equals(guest.id()));
    }

    /** The nodes that have a current replica of a guest. */
    List<String> targetsOf(Guest guest) {
        return jobs.stream()
                .filter(job -> job.runs()
                        && job.guest().equals(guest.id())
                        && !job.target().equals(guest.node()))
                .map(Job::target)
                .sorted()
                .toList();
    }

    /**
     * Whether a job needs its target awake now.
     *
     * @param status its entry in its source's {@code /nodes/N/replication}
     */
    static boolean isDue(JsonNode status, boolean targetOnline, Duration mostLag, long nowSeconds) {
        long lagSeconds = nowSeconds - status.path("last_sync").asLong();
        long wakeAtSeconds = mostLag.toSeconds() - Math.min(LONGEST_LEAD.toSeconds(), mostLag.toSeconds() / 2);
        // A target goes to sleep only with a fresh copy, or it would be woken again at once.
        return targetOnline
                ? status.has("pid") || status.path("fail_count").asInt() > 0 || lagSeconds >= wakeAtSeconds / 2
                : lagSeconds >= wakeAtSeconds;
    }
}
