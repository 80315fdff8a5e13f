package io.lowtide.platform.proxmox;

import io.lowtide.platform.Remedy;

/** What can be done about the problems of a Proxmox cluster and its guests, and at what risk. */
enum ProxmoxRemedy implements Remedy {
    SHARE_DISK("Put the disk on shared storage"),
    ALLOW_DISK_COPIES(
            "Put the disk on shared storage, or set --move-local-disks to all",
            "A move then copies whole disks, which loads the network and the storage for minutes or hours"),
    ALLOW_REPLICATED_DISKS(
            "Set --move-local-disks to replicated", "A move first copies what has changed since the last replication"),
    REMOVE_SNAPSHOTS("Remove its snapshots, replicate the disk, or put it on shared storage"),
    ALLOW_JOB_LAG(
            "Set --sleep-between-jobs to the lag that you accept, such as 12h",
            "A guest whose node fails can lose that much of its data, and Proxmox reports a failed replication at each sleep"),
    SHARE_HA_DISKS(
            "Put the disks on shared storage, or take the guests out of HA",
            "Without HA, nothing restarts them after a failure"),
    ALLOW_BARE_MAJORITY(
            "Set --bare-majority",
            "If a node fails, guests run on, but none can be started or changed until a sleeper has woken"),
    DROP_BARE_MAJORITY("Leave it out, or take those guests out of HA"),
    ADD_VOTES("Add votes that stay on, such as a QDevice or a small node"),
    WIDEN_HA_RULE("Add nodes to that rule"),
    GIVE_MORE_URLS("Give the URLs of more nodes under --proxmox"),
    MOVE_STORAGE("Serve it from a machine outside the cluster"),
    RESOLVE_NAME("Make that name known on the machine that runs Lowtide, as in /etc/hosts"),
    END_MAINTENANCE("End that when the work is done"),
    DISABLE_HA_GUEST(
            "Set the guest's HA state to disabled or ignored, or move it", "HA then leaves it on a node that fails"),
    WAIT_OR_UNLOCK("Wait for the job that holds the lock, or unlock it"),
    ALLOW_RESTART(
            "Set --restart-containers", "A container is down for each move, and while its local disks are copied"),
    REMOVE_TAG("Remove the tag if it may move"),
    GIVE_BMC_OR_MAC("Give its BMC under --bmc, or its MAC address under --wake-on-lan or in the node's options"),
    GIVE_OWN_WAKE("Give its MAC address under --wake-on-lan, or its BMC under --bmc"),
    GRANT_RIGHT("Grant that with Propagate to the token and to its user, under Datacenter, Permissions"),
    GRANT_STORAGE_RIGHT(
            "Add it to the token's role: pveum role modify Lowtide -append 1 -privs Datastore.Audit,SDN.Audit,Pool.Audit"),
    STOP_REBALANCING("Switch ha-auto-rebalance off under Datacenter, Options, Cluster Resource Scheduling");

    private final String advice;
    private final String risk;

    ProxmoxRemedy(String advice) {
        this(advice, "");
    }

    ProxmoxRemedy(String advice, String risk) {
        this.advice = advice;
        this.risk = risk;
    }

    @Override
    public String advice() {
        return advice;
    }

    @Override
    public String risk() {
        return risk;
    }
}
