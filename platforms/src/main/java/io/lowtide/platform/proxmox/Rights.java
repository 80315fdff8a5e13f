package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Optional;

/** What the token may do, from {@code /access/permissions}: by path, each privilege and whether it propagates. */
record Rights(JsonNode byPath) {
    /** Whether it holds on a path and on all that is listed below. A guest under NoAccess is not listed at all. */
    boolean everywhere(String path, String privilege) {
        return byPath.path(path).path(privilege).asInt() == 1
                && byPath.properties().stream()
                        .filter(entry -> entry.getKey().startsWith(path + "/"))
                        .allMatch(entry -> entry.getValue().has(privilege));
    }

    /** Says what is missing and how to grant it, if the privilege does not hold everywhere below a path. */
    Optional<String> lack(String path, String privilege) {
        return everywhere(path, privilege)
                ? Optional.empty()
                : Optional.of("the token lacks " + privilege + " on all of " + path
                        + "; grant that with Propagate to the token and to its user, under Datacenter, Permissions");
    }

    /** Proxmox leaves out without a word what may not be audited, so a node could look empty. */
    Optional<String> blindness() {
        return lack("/vms", "VM.Audit").or(() -> lack("/nodes", "Sys.Audit"));
    }
}
