package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.NEED;

import io.lowtide.leader.plan.Absence;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.plan.WakeGrowth;
import io.lowtide.model.Units;
import java.util.Optional;

/** The awake servers have the CPU for demand to grow while a server wakes. */
final class WakeCover implements Rule.OnAbsence {
    @Override
    public Optional<Objection> againstAbsence(Draft draft, Absence absence) {
        WakeGrowth growth = WakeGrowth.of(draft);
        double demandMhz = growth.demandMhz();
        double growthMhz = growth.growthMhz();
        // A server goes only if twice the growth is covered, so that noise does not wake it again.
        double neededMhz = demandMhz + (absence.kind() == Absence.Kind.GOES_OFF ? 2 : 1) * growthMhz;
        double leftMhz = absence.others().capacityMhz();
        return NEED.when(
                growthMhz >= 1 && absence.server().spec().takesGuests() && leftMhz < neededMhz,
                () -> "without it, the awake servers would have " + Units.mhz(leftMhz) + " for a demand of "
                        + Units.mhz(demandMhz) + " that may grow by " + Units.mhz(growthMhz) + " during a wake"
                        + (leftMhz >= demandMhz + growthMhz ? ", which is too little margin" : "")
                        + " (coverWakeTime)");
    }
}
