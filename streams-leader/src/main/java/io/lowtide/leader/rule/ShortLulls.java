package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.COST;

import io.lowtide.event.Spares;
import io.lowtide.leader.plan.Absence;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.plan.ServerTally;
import io.lowtide.leader.policy.Policy;
import java.util.Optional;

/** A server stays on if its policy expects it to be needed again before its sleep has repaid itself. */
final class ShortLulls implements Rule.OnAbsence {
    /** Guests that restart may fill the servers this much fuller than a policy packs them. */
    private static final double FULLER_BY_RESTARTS = 1.15;

    /** A server that is out of use already was weighed when its evacuation or its first shutdown was planned. */
    @Override
    public Optional<Objection> againstAbsence(Draft draft, Absence absence) {
        return absence.kind() == Absence.Kind.GOES_OFF
                        && draft.dependable(absence.server())
                        && absence.server().spec().takesGuests()
                ? COST.ifAny(Policy.of(draft)
                        .optimising()
                        .flatMap(policy -> policy.reasonAgainstSleep(absence.server(), usableMhz(draft, absence))))
                : Optional.empty();
    }

    /** A rise that eats into the room of the spares already wakes it again. */
    private static double usableMhz(Draft draft, Absence absence) {
        ServerTally others = absence.others();
        int spare = Spares.of(draft.cluster().settings()).k();
        double survivingShare = Math.max(0, 1 - (double) spare / Math.max(1, others.countTakingGuests()));
        return others.capacityMhz() * Math.min(1, FULLER_BY_RESTARTS * survivingShare);
    }
}
