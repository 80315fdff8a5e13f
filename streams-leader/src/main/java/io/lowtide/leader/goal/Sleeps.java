package io.lowtide.leader.goal;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Outcome;
import io.lowtide.leader.plan.Plan;
import io.lowtide.leader.plan.PlanChecker;
import io.lowtide.leader.plan.Step;
import io.lowtide.leader.state.ApprovalNeed;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Puts vacant servers to sleep. It returns a plan for each, and the rules say which must stay on. */
final class Sleeps {
    /** The least efficient sleep first, and of like servers the one with the fewest power cycles. */
    private static final Comparator<Server> ORDER = Comparator.comparingDouble(
                    (Server server) -> server.spec().mhzPerWatt())
            .thenComparingInt(server -> server.power().cycles());

    private Sleeps() {}

    static List<Task> tasks(Draft draft, Predicate<Server> chosen) {
        Map<Boolean, List<Server>> bySwitchable = draft.cluster().servers().stream()
                .filter(server -> chosen.test(server)
                        && server.reporting()
                        && server.vacant()
                        && server.powerAction() == null
                        && !server.drained())
                .sorted(ORDER)
                .collect(Collectors.partitioningBy(server -> server.spec().switchable()));
        // A proposal that has emptied a server was approved with its sleep.
        Stream<Task> sleeps = requireNonNull(bySwitchable.get(true)).stream()
                .map(server -> Task.once(
                        server.proposalId() == null ? ApprovalNeed.UNDER_POWER : ApprovalNeed.NEVER,
                        () -> Optional.of(sleep(draft, server))));
        // The advice comes after the sleeps that are proposed, so that it counts them as made.
        Task advice =
                new Task(ApprovalNeed.UNDER_POWER, false, () -> advice(draft, requireNonNull(bySwitchable.get(false))));
        return Stream.concat(sleeps, Stream.of(advice)).toList();
    }

    /** A server that has yet to report that it is empty is judged no further, so that its evacuation is not ended early. */
    private static Outcome sleep(Draft draft, Server server) {
        return draft.rules()
                .againstSleep(server)
                .<Outcome>map(objection -> new Outcome.Blocked(server, objection, false))
                .orElseGet(() -> plan(server));
    }

    /** For servers that only an operator can switch off. Each counts as off for the next, so that all of the advice can be taken. */
    private static List<Outcome> advice(Draft draft, List<Server> servers) {
        Draft advised = draft.fork();
        List<Outcome> advice = new ArrayList<>();
        for (Server server : servers) {
            Optional<Objection> objection = PlanChecker.objection(advised, plan(server));
            if (objection.isEmpty()) {
                advised.add(new Step.Sleep(server.id()));
            }
            advice.add(new Outcome.Blocked(server, objection.orElseGet(() -> saving(server)), false));
        }
        return advice;
    }

    private static Objection saving(Server server) {
        double watts = server.spec().watts(0) - server.spec().profile().getSleepWatts();
        return new Objection(
                Objection.Kind.ORDER,
                "it is empty, and switching it off would save " + Units.watts(watts)
                        + ", but its agent may not switch its power, or has no way to");
    }

    private static Plan plan(Server server) {
        return new Plan(ReasonCode.EMPTY, List.of(new Step.Sleep(server.id())), server.id() + " is empty");
    }
}
