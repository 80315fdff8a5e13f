package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.NEED;

import io.lowtide.leader.plan.Absence;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.model.Units;
import java.util.Optional;

/** At least {@code minAwakeServers} servers stay awake. */
final class MinAwakeServers implements Rule.OnAbsence {
    @Override
    public Optional<Objection> againstAbsence(Draft draft, Absence absence) {
        int least = draft.cluster().settings().getMinAwakeServers();
        return NEED.when(
                absence.others().count() < least,
                () -> "without it, fewer than " + Units.count(least, "server") + " would be awake (minAwakeServers)");
    }
}
