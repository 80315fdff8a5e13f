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
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Enough members of each quorum stay awake, whether the settings or the platform name it. */
final class Quorums implements Rule.OnAbsence {
    /** The servers of each quorum in the settings, as sets that last for a round. */
    private record Named(Map<String, Set<String>> serverIds) {}

    @Override
    public Optional<Objection> againstAbsence(Draft draft, Absence absence) {
        Optional<Objection> objection = Optional.empty();
        Map<String, Set<String>> named =
                draft.shared(Named.class, unused -> new Named(new HashMap<>())).serverIds();
        for (Map.Entry<String, Quorum> entry : sorted(draft.cluster().settings().getQuorums())) {
            Set<String> ids = named.computeIfAbsent(
                    entry.getKey(), unused -> Set.copyOf(entry.getValue().getServers()));
            objection = objection.or(() -> shortfall(
                    absence,
                    "settings",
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
                    "platform",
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

    /** The source tells two quorums of one name apart. */
    private static Optional<Objection> shortfall(
            Absence absence, String source, String name, int least, Predicate<Server> isMember) {
        return NEED.when(
                        isMember.test(absence.server())
                                && absence.others().count(source + " " + name, isMember) < least,
                        () -> "without it, the quorum '" + name + "' would have fewer than "
                                + Units.count(least, "server") + " awake")
                .map(objection -> objection.about(name));
    }
}
