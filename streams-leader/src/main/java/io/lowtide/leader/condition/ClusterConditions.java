package io.lowtide.leader.condition;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.FailoverStatus;
import io.lowtide.avro.GroupRules;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.ProposalPhase;
import io.lowtide.avro.Quorum;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Settings;
import io.lowtide.avro.Spread;
import io.lowtide.avro.state.ProposalState;
import io.lowtide.event.Policies;
import io.lowtide.event.Require;
import io.lowtide.leader.failover.Failover;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.rule.Rules;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Conditions;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The trouble of a cluster as a whole. */
final class ClusterConditions {
    private static final int MOST_NAMED = 10;
    private static final int MOST_UNPROTECTED_SERVERS = 32;

    private ClusterConditions() {}

    static Optional<Condition> outage(Cluster cluster) {
        if (cluster.servers().stream()
                .anyMatch(server -> server.power().on() && server.reports().heardRecently())) {
            return Optional.empty();
        }
        List<String> unheard = cluster.servers().stream()
                .filter(server -> ServerConditions.silence(cluster, server).isPresent())
                .map(Server::id)
                .toList();
        // If the agent has never reached a server, the leader knows none, so only the agent's own word shows it.
        boolean agentSaysSo = cluster.outage().explainedRecently()
                && cluster.servers().stream().noneMatch(server -> server.power().on());
        return unheard.isEmpty() && !agentSaysSo
                ? Optional.empty()
                : Optional.of(Conditions.ofCluster(
                        ConditionKind.NO_TELEMETRY,
                        cluster.id(),
                        "No server reports, so Lowtide cannot see overload, and will wake no server for it: "
                                + cluster.outage().cause().orElse("its agent is down, or reaches none of them")
                                + (unheard.isEmpty() ? "." : ". Not heard from: " + Units.names(unheard) + "."),
                        "'lowtide doctor' may say why, and 'lowtide wake-all' switches every server on."));
    }

    static Optional<Condition> missingPolicy(Cluster cluster) {
        String name = Policies.nameIn(cluster.settings());
        return Optional.of(cluster.settings())
                .filter(Policy::isMissing)
                .map(
                        unused -> Conditions.ofCluster(
                                ConditionKind.POLICY_MISSING,
                                name,
                                Require.oneLine("This leader lacks the policy " + name
                                        + ", so it relieves and empties no server, and puts none to sleep: "
                                        + Policies.available() + "."),
                                "Put its jar in LOWTIDE_CLASSPATH of every leader and restart them, or choose another policy."));
    }

    /** A misspelt name in the settings leaves the guest or server that was meant without its rules. */
    static List<Condition> unknownNames(Cluster cluster) {
        Settings settings = cluster.settings();
        List<String> members = requireNonNullElse(settings.getQuorums(), Map.<String, Quorum>of()).values().stream()
                .flatMap(quorum -> quorum.getServers().stream())
                .toList();
        Predicate<String> isServer = id -> cluster.server(id) != null;
        return Stream.of(
                        unknown(cluster, "servers", settings.getServers().keySet(), isServer),
                        unknown(cluster, "quorums", members, isServer),
                        unknown(cluster, "groups", groupsWithoutMembers(cluster), name -> false),
                        unknown(cluster, "applications", notRunning(cluster), id -> false),
                        futileSpread(cluster))
                .flatMap(Optional::stream)
                .toList();
    }

    private static Set<String> groupsWithoutMembers(Cluster cluster) {
        Set<String> names = new HashSet<>(groups(cluster).keySet());
        if (!names.isEmpty()) {
            memberships(cluster).forEach(rules -> {
                names.remove(rules.getAffinityGroup());
                rules.getAntiAffinityGroups().forEach(names::remove);
            });
        }
        return names;
    }

    private static Map<String, GroupRules> groups(Cluster cluster) {
        return requireNonNullElse(cluster.settings().getGroups(), Map.of());
    }

    private static Stream<PlacementRules> memberships(Cluster cluster) {
        return Stream.concat(
                cluster.settings().getApplications().values().stream(),
                cluster.servers().stream()
                        .flatMap(server -> server.apps().stream())
                        .filter(app -> app.rules().restrictsPlace())
                        .map(app -> app.rules().toRecord()));
    }

    /** Groups for which {@code across: domains} can do nothing. */
    private static Optional<Condition> futileSpread(Cluster cluster) {
        Set<String> spread = new TreeSet<>(groups(cluster).keySet());
        spread.removeIf(name -> requireNonNull(groups(cluster).get(name)).getAcross() != Spread.DOMAINS);
        if (spread.isEmpty()
                || !(cluster.conditions().isOpen(ConditionKind.UNKNOWN_NAME, "across") || allHeard(cluster))) {
            return Optional.empty();
        }
        boolean noDomains =
                cluster.servers().stream().allMatch(server -> server.spec().domain() == null);
        if (!noDomains) {
            // A group without any member is named as unknown.
            spread.removeAll(groupsWithoutMembers(cluster));
            memberships(cluster).forEach(rules -> rules.getAntiAffinityGroups().forEach(spread::remove));
        }
        return spread.isEmpty()
                ? Optional.empty()
                : Optional.of(Conditions.ofCluster(
                        ConditionKind.UNKNOWN_NAME,
                        "across",
                        "The setting 'groups' spreads " + Units.names(List.copyOf(spread)) + " across domains, but "
                                + (noDomains
                                        ? "no server has a domain."
                                        : "only an anti-affinity group can be spread."),
                        noDomains ? "Give each server a domain." : "Remove 'across' there."));
    }

    private static Set<String> notRunning(Cluster cluster) {
        Set<String> names = cluster.settings().getApplications().keySet().stream()
                .filter(id -> cluster.apps().family(id).isEmpty())
                // A portable guest may be in another cluster just now.
                .filter(id -> cluster.membership().federationId() == null
                        || !Boolean.TRUE.equals(requireNonNull(
                                        cluster.settings().getApplications().get(id))
                                .getPortable()))
                .collect(Collectors.toCollection(HashSet::new));
        if (!names.isEmpty()) {
            cluster.servers()
                    .forEach(server ->
                            server.reports().stoppedApps().forEach(stopped -> names.remove(stopped.getAppId())));
        }
        return names;
    }

    private static Optional<Condition> unknown(
            Cluster cluster, String setting, Collection<String> names, Predicate<String> known) {
        List<String> unknown =
                names.stream().filter(known.negate()).distinct().sorted().toList();
        if (unknown.isEmpty()
                || !(cluster.conditions().isOpen(ConditionKind.UNKNOWN_NAME, setting) || allHeard(cluster))) {
            return Optional.empty();
        }
        return Optional.of(Conditions.ofCluster(
                ConditionKind.UNKNOWN_NAME,
                setting,
                "The setting '" + setting + "' names "
                        + unknown.stream().limit(MOST_NAMED).collect(Collectors.joining(", "))
                        + (unknown.size() > MOST_NAMED ? " and " + (unknown.size() - MOST_NAMED) + " more" : "")
                        + ", which Lowtide does not know, so those rules hold for nothing.",
                "Correct or remove " + (unknown.size() == 1 ? "the name." : "the names.")));
    }

    /** A name may be missing only because the cluster has just started, or a server has yet to report. */
    private static boolean allHeard(Cluster cluster) {
        return cluster.servers().stream()
                        .anyMatch(server -> server.reporting() && server.power().unchangedFor(cluster.silenceMs()))
                && cluster.servers().stream()
                        .noneMatch(
                                server -> (server.silent() && !server.power().down() && !server.leftEmptyToOperator())
                                        || server.reports().listingDoubt().isPresent());
    }

    /** N+k that its goal cannot work on. Where it can, the goal itself says that nothing helps. */
    static List<Condition> unrepaired(Cluster cluster) {
        FailoverStatus last = cluster.statistics().failover();
        Optional<String> remedy = last == null || last.getUnprotected() == 0 ? Optional.empty() : waysOut(cluster);
        if (remedy.isEmpty()) {
            return List.of();
        }
        Draft draft = Rules.draft(cluster);
        Failover failover = Failover.of(draft);
        return failover.unprotected().stream()
                .collect(Collectors.groupingBy(
                        app -> requireNonNull(draft.destination(app)), LinkedHashMap::new, Collectors.toList()))
                .entrySet()
                .stream()
                .limit(MOST_UNPROTECTED_SERVERS)
                .map(held -> Conditions.ofApps(
                        ConditionKind.UNPROTECTED,
                        held.getKey(),
                        held.getValue(),
                        "N+k does not hold on " + held.getKey().id() + ": " + failover.describe(held.getValue()) + ".",
                        remedy.get()))
                .toList();
    }

    private static Optional<String> waysOut(Cluster cluster) {
        if (cluster.paused()) {
            return Optional.of("Nothing is done about it until 'lowtide resume'.");
        }
        if (!Policy.optimises(cluster.settings()) && !cluster.maintenance().running()) {
            return Optional.of(
                    (Policy.isMissing(cluster.settings()) ? "A leader without its policy" : "The policy none")
                            + " does nothing about it. Wake a server, or choose another policy.");
        }
        return cluster.proposals().in(ProposalPhase.OFFERED).stream()
                .map(ProposalState::getProposal)
                .filter(proposal -> proposal.getReason() == ReasonCode.SPARE_CAPACITY)
                .findFirst()
                .map(proposal -> "'lowtide approve " + proposal.getId() + "' would help.");
    }
}
