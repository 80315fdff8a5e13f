package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.model.Units;
import io.lowtide.platform.DriverContext;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.util.List;
import java.util.Optional;

/**
 * What the token may do.
 *
 * @param byPath the answer of {@code /access/permissions}: by path, each privilege and whether it propagates
 * @param acl the answer of {@code /access/acl}, which has the entries of all users
 */
record Rights(JsonNode byPath, JsonNode acl) {
    static final Remedy GRANT_STORAGE_RIGHT = new Remedy(
            "Add it to the token's role: pveum role modify Lowtide -append 1 -privs Datastore.Audit,SDN.Audit,Pool.Audit");
    static final Remedy GRANT_RIGHT =
            new Remedy("Grant that with Propagate to the token and to its user, under Datacenter, Permissions");

    /** Whether it holds on a path and on all that is listed below. A guest under NoAccess is not listed at all. */
    boolean everywhere(String path, String privilege) {
        return byPath.path(path).path(privilege).asInt() == 1
                && byPath.properties().stream()
                        .filter(entry -> entry.getKey().startsWith(path + "/"))
                        .allMatch(entry -> entry.getValue().has(privilege));
    }

    /** What is missing, if the privilege does not hold everywhere below a path. */
    Optional<Problem> lack(String path, String privilege) {
        return everywhere(path, privilege)
                ? Optional.empty()
                : Optional.of(new Problem("the token lacks " + privilege + " on all of " + path, GRANT_RIGHT));
    }

    /** The first right that is missing for a level of trust. */
    Optional<Problem> lackFor(DriverContext.Level level) {
        return blindness()
                .or(() -> level == DriverContext.Level.ADVISE ? Optional.empty() : lack("/vms", "VM.Migrate"))
                .or(() -> level == DriverContext.Level.POWER ? lack("/nodes", "Sys.PowerMgmt") : Optional.empty());
    }

    /** Proxmox hides the storages that the token may not audit, so any node might be serving one. */
    Optional<Problem> storageBlindness() {
        return everywhere("/storage", "Datastore.Audit")
                ? Optional.empty()
                : Optional.of(new Problem(
                        "the token lacks Datastore.Audit, and so cannot see which storages are shared or which node serves one",
                        GRANT_STORAGE_RIGHT));
    }

    /** Proxmox lists the token's rights on every path that has an entry for any user, except where it has none at all. */
    Optional<Problem> hidden() {
        if (!byPath.path("/access").has("Sys.Audit")) {
            return Optional.of(new Problem(
                    "the token lacks Sys.Audit on /access, and so cannot tell whether a guest or a storage is hidden from it",
                    GRANT_RIGHT));
        }
        List<String> paths = acl.valueStream()
                .map(entry -> entry.path("path").asText())
                .filter(path -> !byPath.has(path) && path.matches("/(vms|storage|pool|sdn|nodes)(/.*)?"))
                .distinct()
                .sorted()
                .toList();
        return paths.isEmpty()
                ? Optional.empty()
                : Optional.of(new Problem(
                        "the token may not see " + Units.names(paths) + ", which may need any node",
                        "Remove NoAccess for the token and its user there, under Datacenter, Permissions"));
    }

    /** Without this right Proxmox hides a node's bridges, which hold most of its addresses. */
    boolean seesBridges() {
        return everywhere("/sdn", "SDN.Audit");
    }

    boolean seesPools() {
        return byPath.path("/").path("Pool.Audit").asInt() == 1;
    }

    /** Proxmox silently hides the guests and nodes that the token may not audit, so a node could look empty. */
    Optional<Problem> blindness() {
        return lack("/vms", "VM.Audit").or(() -> lack("/nodes", "Sys.Audit"));
    }
}
