package io.lowtide.platform.proxmox;

import io.lowtide.platform.Duty;
import io.lowtide.platform.HostRules;
import io.lowtide.platform.OwnMachineObserver;
import io.lowtide.platform.Remedy;
import io.lowtide.platform.Unknowns;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** What a cluster demands of each of its nodes. The leader plans by it, and it is checked once more before a shutdown. */
final class NodeDuties {
    private final ProxmoxApi api;
    private final ProxmoxOptions options;
    private final ClusterState cluster;
    private final Votes votes;
    private final Map<String, List<String>> unknownByNode;
    private final JobDuties jobs;
    private final StorageDuties storages;

    NodeDuties(ProxmoxApi api, ProxmoxOptions options, ClusterState cluster, Votes votes) {
        this.api = api;
        this.options = options;
        this.cluster = cluster;
        this.votes = votes;
        unknownByNode = cluster.unknownByNode();
        jobs = new JobDuties(api, cluster, options.choices());
        storages = new StorageDuties(cluster, options.resolver());
    }

    List<Duty> duties(String node, NodeHardware facts) {
        List<Duty> duties = new ArrayList<>();
        Set<String> cephHosts = cluster.rules().cephHosts();
        if (cephHosts == null) {
            duties.add(Duty.lasting("Ceph does not answer, so it may run Ceph daemons", Remedy.NONE));
        } else if (cephHosts.contains(node)) {
            duties.add(Duty.lasting("it runs Ceph daemons", Remedy.NOTHING_HELPS));
        }
        if (options.isThisMachine(node, cluster.members())) {
            duties.add(OwnMachineObserver.RUNS_THE_AGENT);
        }
        // A node that has just started is leaving maintenance by itself, so it is in doubt and has no duty.
        if (cluster.inMaintenance().contains(node) && !cluster.isReturning(node)) {
            duties.add(Duty.whileUp("it is in HA maintenance", new Remedy("End that when the work is done")));
        }
        cluster.stoppedOn(node).stream()
                .filter(guest -> cluster.rules().ha().recovers(guest.id()))
                .findFirst()
                .ifPresent(guest -> duties.add(Duty.whileUp(
                        "HA would fence it for its stopped guest " + guest.id(),
                        new Remedy(
                                "Set the guest's HA state to disabled or ignored, or move it",
                                "HA then leaves it on a node that fails"))));
        duties.addAll(storages.of(node, facts));
        duties.addAll(jobs.of(node));
        Unknowns unknowns = options.choices().unknowns();
        Stream.of(
                        cluster.rules().holds().stream().map(Hold::problem),
                        facts.unknownVersion(node, unknowns).stream(),
                        unknowns.in("the resources of " + node, unknownByNode.getOrDefault(node, List.of())).stream(),
                        Stream.ofNullable(votes.doubt()))
                .flatMap(problems -> problems)
                .forEach(problem -> duties.add(new Duty(problem, Duty.Term.WHILE_UP)));
        return duties;
    }

    Map<String, HostRules.Quorum> quorums(String node) {
        Map<String, HostRules.Quorum> quorums = new TreeMap<>();
        for (String rule : cluster.rules().ha().strictRulesOf(node)) {
            quorums.put(rule, new HostRules.Quorum(2, 2, new Remedy("Add nodes to that rule")));
        }
        quorums.put("corosync", corosync());
        Set<String> waysIn = api.waysIn();
        if (waysIn.contains(node)) {
            // Two of the nodes behind the URLs stay on, since no node can be woken once the API is gone.
            quorums.put(
                    "the URLs of --proxmox",
                    new HostRules.Quorum(
                            Math.min(2, waysIn.size()), 1, new Remedy("Give the URLs of more nodes under --proxmox")));
        }
        return quorums;
    }

    /**
     * Without quorum, a node that has HA guests restarts itself. So with HA the spare vote stays, whatever was chosen.
     * It also stays where waking the sleepers would not bring a quorum back.
     */
    private HostRules.Quorum corosync() {
        boolean mayBeBare = !cluster.rules().ha().fences() && !votes.waitsForAll();
        int needed = mayBeBare && options.choices().bareMajority() ? votes.forMajority() : votes.withSpare();
        return new HostRules.Quorum(
                Math.min(needed, cluster.members().all().size()),
                votes.forMajority(),
                votes.deviceRemedy()
                        .orElseGet(() -> mayBeBare && votes.forMajority() < needed
                                ? new Remedy(
                                        "Set --bare-majority",
                                        "If a node fails, guests run on, but none can be started or changed until a sleeper has woken")
                                : votes.moreVotes()));
    }

    /** A quorum that would be too small without a node. The others are those that are up and will stay so. */
    Optional<String> brokenQuorum(String node, Set<String> others) {
        List<Set<String>> theirs =
                others.stream().map(other -> quorums(other).keySet()).toList();
        return quorums(node).entrySet().stream()
                .filter(quorum -> theirs.stream()
                                .filter(names -> names.contains(quorum.getKey()))
                                .count()
                        < quorum.getValue().minAwake())
                .findFirst()
                .map(quorum -> "the quorum '" + quorum.getKey() + "' needs "
                        + quorum.getValue().minAwake() + " other nodes up");
    }
}
