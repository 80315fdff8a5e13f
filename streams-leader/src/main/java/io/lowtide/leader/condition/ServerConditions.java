package io.lowtide.leader.condition;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ServerProfile;
import io.lowtide.leader.action.Recovery;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Conditions;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** The trouble with a server itself: whether it is on, is heard, and may be used. */
public final class ServerConditions {
    private ServerConditions() {}

    /** Why a server is not used, as a clause, and what to do about it. */
    public record Doubt(ConditionKind kind, String cause, String remedy) {
        public String text() {
            return cause + ". " + remedy;
        }

        Condition toCondition(Server server) {
            return Conditions.ofServer(kind, server, server.id() + " is not used: " + cause + ".", remedy);
        }
    }

    public static Optional<Doubt> doubt(Server server) {
        if (server.power().down() && server.onInBackup()) {
            return Optional.of(new Doubt(
                    ConditionKind.SERVER_OFF,
                    "it is off, and was on in the backup that was restored, so it may have failed since"
                            + (server.apps().isEmpty() ? "" : "; it held " + appNames(server)),
                    switchOn(server)));
        }
        return switch (server.power().phase()) {
            case OFF_UNEXPECTEDLY ->
                Optional.of(new Doubt(
                        ConditionKind.SERVER_OFF,
                        (server.power().confirmedOff() ? "an operator" : "its BMC")
                                + " says that it is off, and Lowtide did not switch it off"
                                + (server.apps().isEmpty() ? "" : "; it held " + appNames(server)),
                        switchOn(server)));
            case OFF_WITH_GUESTS ->
                Optional.of(new Doubt(
                        ConditionKind.SERVER_OFF,
                        "Lowtide shut it down, and it went off with "
                                + (server.apps().isEmpty() ? "guests" : appNames(server))
                                + ", which had come onto it after the last check",
                        switchOn(server)));
            case SHUTDOWN_UNCONFIRMED ->
                Optional.of(new Doubt(
                        ConditionKind.SHUTDOWN_UNCONFIRMED,
                        "it was told to shut down and has not been seen off, so it may go off at any time",
                        "Switch it off, or make sure that it will stay on and run " + clearCommand(server) + "."));
            case WAKE_UNCONFIRMED ->
                Optional.of(new Doubt(
                        ConditionKind.WAKE_FAILED,
                        "it was told to wake and has not answered, so it may be on or off",
                        "The wake is tried again when it is needed. If it is off, " + clearCommand(server)
                                + " says so."));
            case ASLEEP ->
                Optional.ofNullable(server.reportedProfile().getRestartHazard())
                        .map(unused -> new Doubt(
                                ConditionKind.SERVER_OFF, "it is off, and a wake would do harm", switchOn(server)));
            case AWAKE ->
                server.reports()
                        .listingDoubt()
                        .map(cause -> new Doubt(
                                ConditionKind.GUEST_LIST_IN_DOUBT,
                                cause,
                                "It stays on until its list of guests can be believed"
                                        + (server.incoming().isEmpty()
                                                        && server.apps().stream()
                                                                .allMatch(app -> app.residence()
                                                                        .inLastReport())
                                                ? "."
                                                : ", or " + clearCommand(server)
                                                        + " says that the missing ones are gone.")));
            default -> Optional.empty();
        };
    }

    private static String switchOn(Server server) {
        return beforeSwitchingOn(server)
                + (server.reportedProfile().getRestartHazard() != null
                        ? " Then switch it on by hand."
                        : " Then switch it on, or let Lowtide wake it with " + clearCommand(server)
                                + (server.apps().isEmpty() || !Recovery.possible(server)
                                        ? "."
                                        : ", which gives up the restart of its guests elsewhere."));
    }

    /** An agent may have lost its notes, or not see autostart flags, so the lack of a known hazard proves nothing. */
    private static String beforeSwitchingOn(Server server) {
        String hazard = server.reportedProfile().getRestartHazard();
        return hazard != null
                ? "Do not switch it on yet: " + hazard + "."
                : server.spec().scheduled()
                        ? "Find out why."
                        : "Before it next boots, make sure that no guest which runs elsewhere can start here too, as it would with autostart.";
    }

    private static String appNames(Server server) {
        return Units.names(server.apps().stream().map(App::id).toList());
    }

    private static String clearCommand(Server server) {
        return "'lowtide clear " + server.id() + "'";
    }

    /** What its agent says is wrong with it, by subject. */
    public static Map<String, String> troubles(Server server) {
        Map<String, String> troubles = server.reportedProfile().getTroubles();
        return troubles == null ? Map.of() : new TreeMap<>(troubles);
    }

    /** An agent gives a trouble as a clause, which its remedy may follow as further sentences. */
    public static List<Condition> reported(Server server) {
        List<Condition> conditions = new ArrayList<>(0);
        troubles(server).forEach((subject, text) -> {
            String[] parts = text.split("\\. ", 2);
            Condition condition = Conditions.ofServer(
                    subject.equals("duplicate") ? ConditionKind.GUEST_RUNS_TWICE : ConditionKind.SERVER_FAULT,
                    server,
                    server.id() + " needs attention: " + parts[0] + ".",
                    parts.length > 1 ? parts[1] + "." : "'lowtide doctor' may say more.");
            condition.setSubject(server.id() + " " + subject);
            conditions.add(condition);
        });
        return conditions;
    }

    /** An empty server that is in an operator's hands need not report, unless switching it on would do harm. */
    static Optional<Condition> silence(Cluster cluster, Server server) {
        boolean overdue = server.power().is(PowerState.AWAKE)
                && !server.reports().heardRecently()
                && (server.power().unchangedFor(cluster.silenceMs())
                        || cluster.conditions().isOpen(ConditionKind.SERVER_SILENT, server.id()))
                && !server.silentWhileReceiving()
                // A sleeper from a backup is about to count as asleep again.
                && !(server.restored() && server.sleepsOnSinceBackup())
                && (!server.leftEmptyToOperator() || server.reportedProfile().getRestartHazard() != null);
        if (!overdue) {
            return Optional.empty();
        }
        ServerProfile profile = server.reportedProfile();
        Condition condition = Conditions.ofApps(
                ConditionKind.SERVER_SILENT,
                server,
                server.apps(),
                server.id() + " does not report"
                        + (Boolean.TRUE.equals(profile.getPoweredOn()) ? ", although its BMC says that it is on" : "")
                        + (server.apps().isEmpty() ? "" : "; it held " + appNames(server) + ", which may be down")
                        + ". It is not used until it does.",
                "See whether it is on, and its hypervisor answers. " + beforeSwitchingOn(server)
                        + (server.seemsOffSinceBackup()
                                ? " If it is off, " + clearCommand(server) + " lets Lowtide wake it."
                                : ""));
        if (!server.apps().isEmpty()) {
            boolean offers =
                    Recovery.possible(server) && Recovery.signOfPower(server).isEmpty();
            condition.setCommand(offers ? CommandKind.CONFIRM_OFF : null);
            condition.setRemedy(condition.getRemedy() + " "
                    + (offers
                            ? "Once you have made sure that it is off, 'lowtide recover " + server.id()
                                    + " --confirm-off' restarts its guests elsewhere."
                            : requireNonNullElse(
                                    profile.getPlatformRecovery(),
                                    "Start none of its guests elsewhere until it is off.")));
        }
        return Optional.of(condition);
    }

    /** An agent has paused the cluster for a fault of this server. A hold after a start by hand is no trouble. */
    public static Optional<Condition> held(Cluster cluster, Server server) {
        return server.hold()
                .causeUntilCleared()
                .map(cause -> Conditions.ofServer(
                        ConditionKind.SERVER_HELD,
                        server,
                        (cluster.paused() ? "The cluster is paused for " + server.id() : server.id() + " is held")
                                + ": " + cause + ".",
                        "Then run " + clearCommand(server) + (cluster.paused() ? " and 'lowtide resume'." : ".")));
    }

    /** A replica falls further behind, or a backup is missed, while such a server is left to the operator. */
    static Optional<Condition> neededAndLeftOff(Cluster cluster, Server server) {
        String need =
                server.power().is(PowerState.ASLEEP) ? server.spec().profile().getKeepAwakeReason() : null;
        if (need == null
                || !(server.drained() || server.hold().active())
                || cluster.maintenance().hasTurn(server.id())) {
            return Optional.empty();
        }
        return Optional.of(Conditions.ofServer(
                ConditionKind.SERVER_NEEDED,
                server,
                server.id() + " is needed, since " + need + ". It is not woken, because it is "
                        + (server.drained() ? "drained." : "held."),
                (server.drained() ? "'lowtide drain " + server.id() + " --undo'" : clearCommand(server))
                        + " lets Lowtide wake it."));
    }
}
