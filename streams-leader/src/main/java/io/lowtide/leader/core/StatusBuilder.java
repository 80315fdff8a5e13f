package io.lowtide.leader.core;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Approval;
import io.lowtide.avro.ClassChange;
import io.lowtide.avro.ClassChanges;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.Condition;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ProposalPhase;
import io.lowtide.avro.Trust;
import io.lowtide.avro.state.ConditionState;
import io.lowtide.avro.state.MaintenanceState;
import io.lowtide.event.Defaults;
import io.lowtide.event.Limits;
import io.lowtide.leader.plan.RuleCheck;
import io.lowtide.leader.plan.Stage;
import io.lowtide.leader.policy.Headroom;
import io.lowtide.leader.policy.Policy;
import io.lowtide.leader.rule.Rules;
import io.lowtide.leader.state.ActionPhase;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.ClassCounts;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The records in which the leader shows a cluster as a whole. */
final class StatusBuilder {
    private static final int CHANGES_PER_RECORD = 1000;
    private static final int MOST_APPS_NAMED = 10;
    /** With this much text, at three bytes a character, the status still fits in a record. */
    private static final int MOST_CONDITION_CHARS = 150_000;

    private static final int CHARS_OF_OTHER_FIELDS = 100;

    private StatusBuilder() {}

    /** To be called once for each tick, since it also counts the energy since the last. */
    static ClusterStatus status(Cluster cluster) {

        ClusterStatus status = new ClusterStatus();
        int[] regions = new int[5];
        int[] classes = new int[5];
        int asleep = 0;
        int silent = 0;
        double demandMhz = 0;
        double watts = 0;
        double allAwakeWatts = 0;
        boolean estimated = false;
        double measuredWatts = 0;
        double unmeasuredWatts = 0;
        List<String> closed = new ArrayList<>();
        List<String> unlisted = new ArrayList<>();
        for (Server server : cluster.servers()) {
            ClassCounts counts = server.load().classCounts();
            double awakeWatts = server.spec().watts(server.load().demandMhz());
            demandMhz += server.load().demandMhz();

            estimated |= server.spec().profile().getWattsEstimated();
            counts.addClassesTo(classes);
            double byCurve = server.power().off() ? server.spec().profile().getSleepWatts() : awakeWatts;
            // A server that has lost power is no saving of Lowtide's.
            allAwakeWatts += server.power().down() ? byCurve : awakeWatts;
            Double measured = server.meter().watts();
            watts += byCurve;
            measuredWatts += measured == null ? 0 : measured;
            unmeasuredWatts += measured == null ? byCurve : 0;
            status.setServersMetered(status.getServersMetered() + (measured == null ? 0 : 1));
            status.setServersLearned(
                    status.getServersLearned() + (server.meter().learnedCurve() == null ? 0 : 1));
            status.setServersOff(status.getServersOff() + (server.power().down() ? 1 : 0));
            Trust trust = server.spec().profile().getTrust();
            if (trust != null && (status.getTrust() == null || trust.compareTo(status.getTrust()) > 0)) {
                status.setTrust(trust);
            }
            if (server.spec().scheduled() && isClosed(cluster, server)) {
                closed.add(server.id());
            }
            if (Boolean.TRUE.equals(server.reportedProfile().getUnlisted())) {
                unlisted.add(server.id());
            }
            if (server.power().off()) {
                asleep++;
            } else if (server.reporting()) {
                regions[server.spec().region(server.load().demandMhz()).number() - 1]++;
            } else if (server.silent() || server.power().is(PowerState.ASLEEP)) {
                silent++;
            }
        }
        status.setServersAsleep(asleep);
        status.setServersSilent(silent);
        status.setDemandMhz(demandMhz);
        status.setWatts(watts);
        status.setAllAwakeWatts(allAwakeWatts);
        status.setWattsEstimated(estimated);
        status.setMeasuredWatts(status.getServersMetered() == 0 ? null : measuredWatts + unmeasuredWatts);
        status.setTotals(
                cluster.totals().addEnergy(measuredWatts + unmeasuredWatts, measuredWatts, allAwakeWatts - watts));
        status.setRates(cluster.rates().now().toRecord());
        status.setCurrency(cluster.totals().currency());
        status.setLease(cluster.actingAgent().lease());
        status.setFederation(cluster.membership().federationId());
        status.setFederationEvents(cluster.membership().eventsSent());
        status.setClusterId(cluster.id());
        status.setTimeMs(cluster.nowMs());
        status.setTicks(cluster.clock().ticks());
        status.setLastSequence(cluster.counters().lastSequence());
        status.setPolicy(cluster.settings().getPolicy());
        status.setCustomPolicy(cluster.settings().getCustomPolicy());
        status.setIntervalSeconds(cluster.settings().getIntervalSeconds());
        status.setReportEveryIntervals(cluster.settings().getReportEveryIntervals());
        status.setPaused(cluster.paused());
        status.setServersAwake(cluster.servers().size() - asleep);
        status.setServersByRegion(Arrays.stream(regions).boxed().toList());
        status.setAppsByClass(Arrays.stream(classes).boxed().toList());
        status.setPendingActions(cluster.pending().size());
        status.setOverloadPercent(cluster.statistics().overloadPercent());
        status.setHeadroomSigmas(Headroom.sigmas(cluster));
        status.setFailover(cluster.statistics().failover());
        status.setStartable(startable(cluster));
        status.setClosedServers(closed.isEmpty() ? null : closed);
        status.setUnlistedServers(unlisted.isEmpty() ? null : unlisted);
        status.setInternalError(cluster.internalErrors().recent().orElse(null));
        addOperatorsPart(cluster, status);
        addConditions(cluster, status);
        return status;
    }

    private static void addConditions(Cluster cluster, ClusterStatus status) {
        List<Condition> shown = new ArrayList<>();
        Map<String, Integer> counts = new TreeMap<>();
        int chars = 0;
        for (ConditionState open : cluster.conditions().all()) {
            counts.merge(open.getCondition().getKind().name(), 1, Integer::sum);
            if (chars < MOST_CONDITION_CHARS) {
                Condition condition = forStatus(open.getCondition());
                shown.add(condition);
                chars += Stream.of(
                                        List.of(condition.getSubject(), condition.getCause(), condition.getRemedy()),
                                        condition.getAppIds(),
                                        condition.getSteps())
                                .flatMap(List::stream)
                                .mapToInt(String::length)
                                .sum()
                        + CHARS_OF_OTHER_FIELDS;
            }
        }
        status.setConditions(shown);
        status.setConditionsByKind(counts);
    }

    private static Condition forStatus(Condition open) {
        return new Condition(
                open.getKind(),
                open.getSubject(),
                open.getServerId(),
                open.getAppIds().stream().limit(MOST_APPS_NAMED).toList(),
                open.getSinceMs(),
                open.getCause(),
                open.getRemedy(),
                open.getCommand(),
                List.copyOf(open.getSteps()));
    }

    /** The sequence numbers of the issued decisions that no rule has come to forbid, oldest first. */
    private static List<Long> startable(Cluster cluster) {
        RuleCheck rules = Rules.draft(cluster, Stage.START).rules();
        return cluster.pending().all().stream()
                .filter(action -> action.phase() == ActionPhase.ISSUED
                        && cluster.nowMs() < action.decision().getExpiresMs()
                        && rules.againstAction(action).isEmpty()
                        && (action.arriving() == null
                                || rules.againstArrival(action).isEmpty()))
                .map(action -> action.decision().getSequence())
                .sorted()
                .limit(Limits.STARTABLE_DECISIONS)
                .toList();
    }

    private static boolean isClosed(Cluster cluster, Server server) {
        return server.drained()
                || !server.power().is(PowerState.AWAKE)
                || server.power().mayGoOff()
                || ((server.evacuating()
                                || (server.awaitsEnds() && server.incoming().isEmpty()))
                        && !cluster.paused());
    }

    private static void addOperatorsPart(Cluster cluster, ClusterStatus status) {
        MaintenanceState maintenance = cluster.maintenance().state();
        status.setApproval(requireNonNullElse(cluster.settings().getApproval(), Approval.NONE));
        status.setProposals(cluster.proposals().in(ProposalPhase.OFFERED).size());
        status.setAwaited(awaited(cluster));
        status.setMaintenance(maintenance == null ? null : Defaults.copy(maintenance.getStatus()));
        status.setToday(cluster.totals().today());
        status.setHistoryEntries(cluster.counters().historyEntries());
    }

    /** Nothing is emptied before a server has been watched for a while, and an operator should know why all is quiet. */
    private static @Nullable String awaited(Cluster cluster) {
        long leastMs = 1000L * cluster.settings().getMinAwakeSeconds();
        long firstMs = Long.MAX_VALUE;
        boolean everHeard = false;
        for (Server server : cluster.servers()) {
            everHeard |= server.reports().heardMs() >= 0;
            if (server.reporting() && server.power().unchangedFor(leastMs)) {
                return null;
            }
            firstMs = server.reporting() ? Math.min(firstMs, server.power().switchedMs()) : firstMs;
        }
        if (!everHeard) {
            return "Lowtide waits for the servers' first reports.";
        }
        return firstMs == Long.MAX_VALUE || !Policy.optimises(cluster.settings())
                ? null
                : "Lowtide watches each server for " + Units.span(leastMs)
                        + " before it plans to empty it (minAwakeSeconds). The first saving can be planned at "
                        + Units.time(firstMs + leastMs, cluster.calendar().zone()) + ".";
    }

    static List<ClassChanges> classChanges(Cluster cluster) {
        List<ClassChange> changes = new ArrayList<>();
        for (Server server : cluster.servers()) {
            for (App app : server.apps()) {
                if (app.usage().classIsNew()) {
                    changes.add(new ClassChange(
                            app.id(),
                            app.usage().appClass(),
                            app.demand().latestMhz(),
                            app.demand().windowChangeMhz(cluster.window())));
                }
            }
        }
        return pages(changes, CHANGES_PER_RECORD).stream()
                .map(page -> new ClassChanges(cluster.id(), cluster.nowMs(), page))
                .toList();
    }

    private static <T> List<List<T>> pages(List<T> items, int size) {
        return IntStream.iterate(0, from -> from < items.size(), from -> from + size)
                .mapToObj(from -> items.subList(from, Math.min(items.size(), from + size)))
                .toList();
    }
}
