package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.NEED;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Quorum;
import io.lowtide.avro.ServerProfile;
import io.lowtide.leader.plan.Absence;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Units;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Enough members of each quorum stay awake, whether the settings or the platform name it. */
final class Quorums implements Rule.OnAbsence {
    @Override
    public Optional<Objection> againstAbsence(Draft draft, Absence absence) {
        Optional<Objection> objection = Optional.empty();
        Map<String, Quorum> configured = draft.cluster().settings().getQuorums();
        for (Map.Entry<String, Quorum> entry : sorted(configured)) {
            List<String> ids = entry.getValue().getServers();
            objection = objection.or(() -> shortfall(
                    absence,
                    entry.getKey(),
                    entry.getValue().getMinAwake(),
                    server -> ids.isEmpty() || ids.contains(server.id())));
        }
        ServerProfile profile = absence.server().spec().profile();
        // For the short time of a restart, a quorum may go without its spare member.
        Map<String, Integer> bare = absence.kind() == Absence.Kind.RESTARTS
                ? requireNonNullElse(profile.getBareQuorums(), Map.of())
                : Map.of();
        for (Map.Entry<String, Integer> entry : sorted(profile.getQuorums())) {
            String name = entry.getKey();
            objection = objection.or(() -> shortfall(
                    absence,
                    name,
                    bare.getOrDefault(name, entry.getValue()),
                    server -> requireNonNullElse(server.spec().profile().getQuorums(), Map.of())
                            .containsKey(name)));
        }
        return objection;
    }

    private static <T> Set<Map.Entry<String, T>> sorted(@Nullable Map<String, T> byName) {
        return byName == null ? Set.of() : new TreeMap<>(byName).entrySet();
    }

    private static Optional<Objection> shortfall(Absence absence, String name, int least, Predicate<Server> isMember) {
        return NEED.when(
                        isMember.test(absence.server())
                                && absence.others()
                                                .servers()
                                                .filter(isMember)
                                                .limit(least)
                                                .count()
                                        < least,
                        () -> "without it, the quorum '" + name + "' would have fewer than "
                                + Units.count(least, "server") + " awake")
                .map(objection -> objection.about(name));
    }
}
