package io.lowtide.platform.proxmox;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.client.UnreachableException;
import java.util.Optional;

/** One look at what would keep Lowtide from working on a cluster. Each method throws {@link UnreachableException}. */
public final class ProxmoxReview {
    public static final String REBALANCING = "Proxmox's own scheduler rebalances HA guests, and would undo the packing."
            + " Switch ha-auto-rebalance off under Datacenter, Options, Cluster Resource Scheduling.";

    private final ProxmoxApi api;
    private final JsonNode members;
    private final ClusterRules rules;

    public ProxmoxReview(ProxmoxApi api) {
        this.api = api;
        try {
            members = api.members(true);
            rules = ClusterRules.read(api);
        } catch (ProxmoxApi.Failure e) {
            throw new UnreachableException(e.text());
        }
    }

    /** The first right that is missing for reading, and for moving and switching if those are wanted, with its remedy. */
    public Optional<String> missingRight(boolean moves, boolean switches) {
        Rights rights = rules.rights();
        return rights.blindness()
                .or(() -> moves ? rights.lack("/vms", "VM.Migrate") : Optional.empty())
                .or(() -> switches ? rights.lack("/nodes", "Sys.PowerMgmt") : Optional.empty());
    }

    public boolean rebalancing() {
        return rules.rebalancing();
    }

    /** The time on the node that answers. */
    public long clockMs() {
        try {
            return 1000
                    * api.get("/nodes/"
                                    + ProxmoxApi.encode(Members.local(members).orElse("localhost")) + "/time")
                            .path("time")
                            .asLong();
        } catch (ProxmoxApi.Failure e) {
            throw new UnreachableException(e.text());
        }
    }
}
