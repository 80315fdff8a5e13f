package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.platform.Unknowns;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** The jobs that copy guests' ZFS disks to other nodes. A job stops while its target is off. */
record ReplicationJobs(List<Job> jobs, List<Hold> holds) {
    /** Time for a wake, for Proxmox's next try, and for the copy. */
    private static final Duration LONGEST_LEAD = Duration.ofMinutes(30);

    /** A wake before a run. A node that is late makes that run fail, and Proxmox tries again. */
    private static final Duration BEFORE_RUN = Duration.ofMinutes(15);

    /** A shorter sleep before a run is not worth its wake. */
    private static final Duration SHORTEST_SLEEP = Duration.ofHours(1);

    /** A job that is disabled or being removed needs no target awake, but still restricts its guest's moves. */
    record Job(String id, String guest, String target, String schedule, boolean runs) {}

    static ReplicationJobs read(ProxmoxApi api, Unknowns unknowns) throws ProxmoxApi.Failure {
        List<Job> jobs = new ArrayList<>();
        List<Hold> holds = new ArrayList<>();
        for (JsonNode entry : api.get("/cluster/replication")) {
            Job job = new Job(
                    entry.path("id").asText(),
                    entry.path("guest").asText(),
                    entry.path("target").asText(),
                    entry.path("schedule").asText("*/15"),
                    entry.path("disable").asInt() == 0 && !entry.has("remove_job"));
            jobs.add(job);
            unknowns.in("the replication job " + job.id(), ProxmoxSchema.REPLICATION_JOB.unknownIn(entry))
                    .ifPresent(problem -> holds.add(Hold.ofGuests(problem, Set.of(job.guest()))));
        }
        return new ReplicationJobs(jobs, holds);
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
        // A job that has missed a run is tried as soon as its target is back. Any other waits for its schedule.
        boolean failed = status.path("fail_count").asInt() > 0;
        long nextRun = status.path("next_sync").asLong(nowSeconds);
        long untilRunSeconds = failed ? 0 : nextRun == 0 ? Long.MAX_VALUE : nextRun - nowSeconds;
        // A target goes to sleep only with a fresh copy, or it would be woken again at once.
        return targetOnline
                ? status.has("pid")
                        || failed
                        || (lagSeconds >= wakeAtSeconds / 2 && untilRunSeconds <= SHORTEST_SLEEP.toSeconds())
                : lagSeconds >= wakeAtSeconds && untilRunSeconds <= BEFORE_RUN.toSeconds();
    }
}
