package io.lowtide.leader.condition;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.state.ConditionState;
import io.lowtide.leader.action.FailureAttribution;
import io.lowtide.leader.action.Recovery;
import io.lowtide.leader.action.RecoveryPlan;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Conditions;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The trouble of guests: they are down, about to be, run twice, or cannot be moved. */
public final class GuestConditions {
    private static final int MOST_STEPS = 30;

    private GuestConditions() {}

    /** The guests that went off with a server. They stay down after its repair, until each is seen running somewhere. */
    static Optional<Condition> down(Cluster cluster, Server server, boolean withPlan) {
        Optional<ConditionState> open = cluster.conditions().get(ConditionKind.GUESTS_DOWN, server.id());
        if (open.isEmpty() && !server.power().down()) {
            return Optional.empty();
        }
        Stream<String> earlier = open.stream().flatMap(state -> state.getCondition().getAppIds().stream());
        Stream<String> held = Stream.concat(
                server.power().down() ? server.apps().stream().map(App::id) : Stream.empty(),
                cluster.pending().restartsFrom(server).stream()
                        .map(restart -> requireNonNull(restart.newApp()).id()));
        List<String> down = Stream.concat(earlier, held)
                .filter(id -> !cluster.apps().isSeenRunning(id))
                .distinct()
                .sorted()
                .toList();
        if (down.isEmpty()) {
            return Optional.empty();
        }
        Condition condition = Conditions.ofServer(
                ConditionKind.GUESTS_DOWN,
                server,
                Units.names(down) + " went off with " + server.id() + ", and " + (down.size() == 1 ? "has" : "have")
                        + " not been seen running since.",
                "");
        condition.setAppIds(down);
        addRemedy(condition, cluster, server, withPlan);
        condition.setRemedy(condition.getRemedy() + " 'lowtide clear --app GUEST' says that one need not run.");
        return Optional.of(condition);
    }

    private static void addRemedy(Condition down, Cluster cluster, Server server, boolean withPlan) {
        String command = "'lowtide recover " + server.id() + "'";
        String offer = command + " restarts those that have a place elsewhere."
                + (cluster.settings().getFederation() == null
                        ? ""
                        : " First make sure that none has been moved by hand to another cluster of the federation, which this one cannot see.");
        if (!cluster.pending().restartsFrom(server).isEmpty()) {
            down.setRemedy("Wait for the restarts that are under way, and leave " + server.id() + " off meanwhile.");
        } else if (server.spec().scheduled() && !server.power().down()) {
            down.setRemedy("See why their platform has not started them again.");
        } else if (!server.power().off() && !server.reporting()) {
            down.setRemedy("Start none of them until " + server.id()
                    + " reports again, since it may be starting them itself.");
        } else if (server.power().off() && !server.power().down()) {
            down.setRemedy("Bring " + server.id() + " back, as with 'lowtide wake " + server.id()
                    + "'. Then start those that are still down with 'lowtide admit GUEST'.");
        } else if (!server.power().down() || server.apps().isEmpty()) {
            down.setRemedy(
                    "Start each of them once. 'lowtide admit GUEST' does so on a server that lists it as stopped.");
        } else if (!Recovery.possible(server)) {
            down.setRemedy(Recovery.advice(server));
        } else if (!withPlan) {
            down.setRemedy(offer);
            down.setCommand(CommandKind.RECOVER);
        } else {
            RecoveryPlan plan = RecoveryPlan.of(cluster, server);
            List<String> lines = plan.lines();
            down.setSteps(
                    lines.size() <= MOST_STEPS
                            ? lines
                            : Stream.concat(
                                            lines.stream().limit(MOST_STEPS - 1),
                                            Stream.of("And " + (lines.size() - MOST_STEPS + 1) + " more."))
                                    .toList());
            down.setCommand(plan.restartsAny() ? CommandKind.RECOVER : null);
            down.setRemedy(
                    plan.restartsAny()
                            ? offer
                            : "None can restart elsewhere now. Repair " + server.id() + ", or mend the cause and run "
                                    + command + ".");
        }
    }

    /** One that its server no longer lists is not stuck there, although it is kept while its last move may still end. */
    static List<Condition> stuck(Cluster cluster, Server server) {
        if (!server.load().summary().anyHeldBack() || server.power().down()) {
            return List.of();
        }
        boolean believed = server.reporting() && server.reports().listingDoubt().isEmpty();
        return server.apps().stream()
                .filter(app -> !believed
                        || app.residence().inLastReport()
                        || app.residence().unseenMs() < cluster.silenceMs())
                .flatMap(app -> FailureAttribution.stuck(app).stream())
                .toList();
    }

    /** A guest on a server that is shutting down has only seconds, so this does not wait for a plan. */
    public static Optional<Condition> atRisk(Server server, LoadReport report) {
        if (!server.power().awaitsShutdown()
                || report.getApps().isEmpty()
                || server.spec().adviceOnly()) {
            return Optional.empty();
        }
        List<String> ids = report.getApps().stream().map(AppLoad::getAppId).toList();
        Condition condition = Conditions.ofServer(
                ConditionKind.GUEST_AT_RISK,
                server,
                server.id() + " has been told to shut down, and now holds " + Units.names(ids)
                        + ". It may go off at any moment.",
                "Lowtide moves guests off it if it can; do not put more on it.");
        condition.setAppIds(ids);
        return Optional.of(condition);
    }

    /**
     * For an application that a server lists while it is known on another. Lowtide's own agent tells a second copy from
     * a move, and says so in the profile. With other senders it takes two reports in a row, and one of the other server
     * between them.
     */
    public static Optional<Condition> listedTwice(Server server, App app, LoadReport report) {
        Server host = app.host();
        if (server.reportedProfile().getTrust() != null
                || host == null
                || app.action() != null
                || !app.residence().inLastReport()
                || app.residence().justLeft(server)
                || report.getIncomingAppIds().contains(app.id())
                || !server.reports().inDoubt()
                || host.reports().heardMs() < server.reports().heardMs()) {
            return Optional.empty();
        }
        return Optional.of(Conditions.ofApps(
                ConditionKind.GUEST_RUNS_TWICE,
                server,
                List.of(app),
                app.id() + " is listed on both " + host.id() + " and " + server.id() + ".",
                "Two copies of one guest can destroy its disks, so stop one of them."));
    }
}
