package io.lowtide.leader.rule;

import static io.lowtide.leader.plan.Objection.Kind.NEED;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Settings;
import io.lowtide.event.Defaults;
import io.lowtide.event.Spares;
import io.lowtide.leader.plan.Absence;
import io.lowtide.leader.plan.Draft;
import io.lowtide.leader.plan.Objection;
import io.lowtide.leader.plan.Rule;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Resource;
import io.lowtide.leader.state.Server;
import io.lowtide.model.Saturation;
import io.lowtide.model.Units;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/** {@code headroomMhz} and {@code headroomMib} stay awake and free for sudden starts, beside the room of the spares. */
final class StartHeadroom implements Rule.OnAbsence {
    /** A server goes only if demand could rise by so much, so that noise does not wake it again. */
    private static final double SLEEP_MARGIN = 1.1;

    /** One resource: what the applications take of it, and the servers that offer it, the largest first. */
    private record Supply(double taken, List<Server> servers, ToDoubleFunction<Server> offered) {
        static Supply of(Cluster cluster, ToDoubleFunction<Server> taken, ToDoubleFunction<Server> offered) {
            return new Supply(
                    cluster.servers().stream().mapToDouble(taken).sum(),
                    cluster.servers().stream()
                            .filter(server -> server.spec().takesGuests())
                            .sorted(Comparator.comparingDouble(offered).reversed())
                            .toList(),
                    offered);
        }

        /** What the others offer after the worst loss that they are to survive, and against which the absent server would help. */
        double usable(Absence absence, Spares spares) {
            List<Server> on =
                    servers.stream().filter(absence.others()::includes).toList();
            double usable =
                    on.stream().skip(spares.servers()).mapToDouble(offered).sum();
            String domain = absence.server().spec().domain();
            if (spares.domains() == 0 || domain == null) {
                return usable;
            }
            Map<String, Double> byDomain = on.stream()
                    .filter(server -> server.spec().domain() != null)
                    .collect(Collectors.groupingBy(
                            server -> requireNonNull(server.spec().domain()), Collectors.summingDouble(offered)));
            List<Double> left = byDomain.values().stream()
                    .sorted(Comparator.reverseOrder())
                    .skip(spares.domains())
                    .toList();
            boolean lostAnyway = byDomain.getOrDefault(domain, 0.0) > (left.isEmpty() ? 0 : left.get(0));
            return lostAnyway ? usable : Math.min(usable, left.stream().reduce(0.0, Double::sum));
        }
    }

    /** Moves change neither, so a round sums them once. */
    private record Supplies(Supply cpu, Supply memory) {
        static Supplies of(Draft round) {
            return new Supplies(
                    Supply.of(
                            round.cluster(),
                            server -> server.load().planned().meanMhz(),
                            server -> Saturation.SAFE_SHARE * server.spec().fullCapacityMhz()),
                    Supply.of(
                            round.cluster(),
                            server -> server.load().plannedOccupancy().needs().get(Resource.PROMISED_MEMORY),
                            server -> server.spec().memoryLimitMib()));
        }
    }

    /** A maintenance may use the headroom, or it could never begin in a cluster that needs all its servers for that. */
    @Override
    public Optional<Objection> againstAbsence(Draft draft, Absence absence) {
        Settings settings = draft.cluster().settings();
        double mhz = requireNonNullElse(settings.getHeadroomMhz(), 0.0);
        double mib = requireNonNullElse(settings.getHeadroomMib(), 0.0);
        if (!Defaults.keepsHeadroom(settings)
                || absence.kind() == Absence.Kind.RESTARTS
                || !absence.server().spec().takesGuests()) {
            return Optional.empty();
        }
        Supplies supplies = draft.shared(Supplies.class, Supplies::of);
        Spares spares = Spares.of(settings);
        double margin = absence.kind() == Absence.Kind.GOES_OFF ? SLEEP_MARGIN : 1;
        Supply cpu = supplies.cpu();
        if (mhz > 0 && cpu.usable(absence, spares) - margin * cpu.taken() < mhz) {
            return lack(Units.mhz(mhz), "headroomMhz");
        }
        Supply memory = supplies.memory();
        return mib > 0 && memory.usable(absence, spares) - memory.taken() < mib
                ? lack(Units.mib(mib), "headroomMib")
                : Optional.empty();
    }

    private static Optional<Objection> lack(String amount, String setting) {
        return NEED.of("without it, the awake servers could not keep " + amount + " free for sudden starts (" + setting
                        + ")")
                .map(objection -> objection.about(setting));
    }
}
