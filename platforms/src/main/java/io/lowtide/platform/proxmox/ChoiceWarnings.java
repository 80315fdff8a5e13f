package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.model.Units;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Finds the operator's choices that the cluster does not let Lowtide keep. For one thread. */
final class ChoiceWarnings {
    static final Remedy DROP_BARE_MAJORITY = new Remedy("Leave it out, or take those guests out of HA");

    /** A schedule is followed through a whole week, unless it has more runs than this many answers hold. */
    private static final Duration SCHEDULE_SPAN = Duration.ofDays(8);

    private static final int MOST_REQUESTS = 12;

    private final ProxmoxApi api;
    private final Choices choices;

    /** By schedule, the longest time between two of its runs. */
    private final Map<String, Duration> longestGaps = new HashMap<>();

    ChoiceWarnings(ProxmoxApi api, Choices choices) {
        this.api = api;
        this.choices = choices;
    }

    /** These do not stop the agent. If it stopped, nothing would wake the spare vote that a refused bare majority needs. */
    List<Problem> of(ClusterRules rules) {
        List<Problem> warnings = new ArrayList<>();
        if (choices.bareMajority() && rules.ha().fences()) {
            warnings.add(new Problem(
                    "--bare-majority is refused, and the spare vote stays awake. A loss of quorum would make the nodes of HA guests restart themselves, such as that of "
                            + rules.ha().managedGuests().iterator().next(),
                    DROP_BARE_MAJORITY));
        }
        Duration lag = choices.jobLag();
        if (lag != null) {
            rules.replication().jobs().stream()
                    .filter(ReplicationJobs.Job::runs)
                    .forEach(job -> lateBySchedule(job, lag).ifPresent(warnings::add));
        }
        return warnings;
    }

    private Optional<Problem> lateBySchedule(ReplicationJobs.Job job, Duration lag) {
        String lead = "The lag of --sleep-between-jobs ";
        try {
            Duration gap = longestGap(job.schedule());
            return gap.compareTo(lag) <= 0
                    ? Optional.empty()
                    : Optional.of(new Problem(
                            lead + "cannot be kept for the replication job " + job.id() + ", whose schedule '"
                                    + job.schedule() + "' leaves up to " + Units.span(gap.toMillis())
                                    + " between two runs",
                            "Have the job run more often, or raise that lag"));
        } catch (ProxmoxApi.Failure e) {
            return Optional.of(new Problem(lead + "could not be checked against the schedule of the replication job "
                    + job.id() + ": " + e.text()));
        }
    }

    private Duration longestGap(String schedule) throws ProxmoxApi.Failure {
        Duration known = longestGaps.get(schedule);
        if (known != null) {
            return known;
        }
        long longest = 0;
        long first = 0;
        long last = 0;
        for (int request = 0; request < MOST_REQUESTS && last - first < SCHEDULE_SPAN.toSeconds(); request++) {
            Map<String, String> query = new HashMap<>(Map.of("schedule", schedule, "iterations", "100"));
            if (last > 0) {
                query.put("starttime", Long.toString(last));
            }
            for (JsonNode run : api.get("/cluster/jobs/schedule-analyze", query)) {
                long time = run.path("timestamp").asLong();
                if (last - first < SCHEDULE_SPAN.toSeconds()) {
                    longest = last == 0 ? 0 : Math.max(longest, time - last);
                    first = first == 0 ? time : first;
                    last = time;
                }
            }
        }
        longestGaps.put(schedule, Duration.ofSeconds(longest));
        return Duration.ofSeconds(longest);
    }
}
