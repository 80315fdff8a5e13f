package io.lowtide.leader.goal;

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
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** Puts vacant servers to sleep. It offers each one, and the rules say which must stay on. */
final class Sleeps {
    /** The least efficient sleep first, and of like servers the one with the fewest power cycles. */
    private static final Comparator<Server> ORDER = Comparator.comparingDouble(
                    (Server server) -> server.spec().mhzPerWatt())
            .thenComparingInt(server -> server.power().cycles());

    private Sleeps() {}

    static List<Task> tasks(Draft draft, Predicate<Server> chosen) {
        Draft switchedByHand = draft.fork();
        return draft.cluster().servers().stream()
                .filter(server -> chosen.test(server)
                        && server.reporting()
                        && server.vacant()
                        && server.powerAction() == null
                        && !server.drained())
                .sorted(ORDER)
                .map(server -> server.spec().switchable()
                        // A proposal that has emptied the server was approved with its sleep.
                        ? Task.once(
                                server.proposalId() == null ? ApprovalNeed.UNDER_POWER : ApprovalNeed.NEVER,
                                () -> Optional.of(plan(server)))
                        : Task.once(ApprovalNeed.NEVER, () -> Optional.of(advice(switchedByHand, server))))
                .toList();
    }

    private static Plan plan(Server server) {
        return new Plan(ReasonCode.EMPTY, List.of(new Step.Sleep(server.id())), server.id() + " is empty");
    }

    /** The draft gathers the servers that an operator is advised to switch off, so that all of that advice can be taken. */
    private static Outcome advice(Draft switchedByHand, Server server) {
        Optional<Objection> objection = PlanChecker.objection(switchedByHand, plan(server));
        if (objection.isPresent()) {
            return new Outcome.Blocked(server, objection.get(), false);
        }
        switchedByHand.add(new Step.Sleep(server.id()));
        String text = "it is empty, and switching it off would save "
                + Units.watts(server.spec().watts(0) - server.spec().profile().getSleepWatts())
                + ", but its agent may not switch its power, or has no way to";
        return new Outcome.Blocked(server, new Objection(Objection.Kind.ORDER, text), false);
    }
}
