package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.platform.Unknowns;
import java.util.List;
import java.util.Optional;

/** The backup jobs that are enabled. Each node backs up its own guests, so a node that is off backs up none. */
record Backups(List<JsonNode> jobs, boolean poolsVisible) {
    static Backups read(ProxmoxApi api, Rights rights) throws ProxmoxApi.Failure {
        return new Backups(
                api.get("/cluster/backup")
                        .valueStream()
                        .filter(job -> job.path("enabled").asInt(1) == 1)
                        .toList(),
                rights.seesPools());
    }

    /** A job that is not understood may cover any guest, and one that is tied to a node would lose those that leave it. */
    List<Hold> holds(Unknowns unknowns) {
        return jobs.stream()
                .flatMap(job -> unknowns
                        .in("the backup job " + job.path("id").asText(), ProxmoxSchema.BACKUP_JOB.unknownIn(job))
                        .map(problem -> new Hold(
                                problem,
                                guest -> job.path("node").asText(guest.node()).equals(guest.node())))
                        .stream())
                .toList();
    }

    /** The jobs that would back a guest up if it were on this node. */
    List<JsonNode> covering(Guest guest, String node) {
        return jobs.stream()
                .filter(job -> job.path("node").asText(node).equals(node) && selects(job, guest))
                .toList();
    }

    /** Without Pool.Audit a guest's pool is left out, so it may be in any. */
    private boolean selects(JsonNode job, Guest guest) {
        if (job.has("pool")) {
            return guest.entry().has("pool") ? guest.entry().path("pool").equals(job.path("pool")) : !poolsVisible;
        }
        return job.has("vmid")
                ? lists(job.path("vmid"), guest)
                : job.path("all").asInt() == 1 && !lists(job.path("exclude"), guest);
    }

    private static boolean lists(JsonNode ids, Guest guest) {
        return List.of(ids.asText().split("[\\s,;]+", -1)).contains(guest.id());
    }

    /** A backup job that would stop covering the guest after a move to the target, with no equal job there. */
    Optional<String> leftBy(Guest guest, String target) {
        return covering(guest, guest.node()).stream()
                .filter(job -> job.has("node"))
                .filter(job -> covering(guest, target).stream().noneMatch(other -> alike(job, other)))
                .findFirst()
                .map(job -> job.path("id").asText());
    }

    /** Jobs on different nodes are often spread over the night, so their schedules may differ. */
    private static boolean alike(JsonNode one, JsonNode other) {
        return one.path("storage").equals(other.path("storage"))
                && (!other.has("pool") || other.path("pool").equals(one.path("pool")));
    }
}
