package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.ServerProfile;
import io.lowtide.config.text.InputException;
import io.lowtide.model.Units;
import java.util.List;

/** Asks about CPU figures that their machines could not have given. A wrong unit shows in most applications, and not in a few spikes. */
final class Plausibility {
    /** Demand can pass a size or a server, as when the size is a request. But not this far on average. */
    private static final double MOST_TIMES = 4;

    /** Where neither a size nor a server is known. */
    private static final double MOST_CORES = 512;

    private Plausibility() {}

    /** An application's mean demand, and the most that its machine has. */
    private record Claim(Series app, double meanMhz, double limitMhz, String machine) {}

    /** With a unit from the user it is only a note. */
    static void check(Samples samples, List<Series> apps, List<ServerProfile> servers) {
        double coreMhz = samples.options.coreMhz();
        double largestMhz =
                servers.stream().mapToDouble(ServerProfile::getCpuMhz).max().orElse(0);
        List<Claim> absurd = apps.stream()
                .map(app -> claim(app, largestMhz, coreMhz))
                .filter(claim -> claim.meanMhz() > MOST_TIMES * claim.limitMhz())
                .toList();
        if (2 * absurd.size() <= apps.size()) {
            return;
        }
        Claim first = absurd.get(0);
        String finding = InputException.quote(first.app().name) + " would use " + Units.mhz(first.meanMhz())
                + " on average, where " + first.machine() + " has " + Units.mhz(first.limitMhz());
        if (samples.options.cpuUnit() == null) {
            throw requireNonNull(samples.firstRow)
                    .error(
                            finding
                                    + "; say what the CPU figures are in with --cpu-unit percent, fraction, cores, millicores or mhz");
        }
        samples.notes.accept(
                finding + ". Is --cpu-unit " + samples.options.cpuUnit().label() + " right?");
    }

    private static Claim claim(Series app, double largestServerMhz, double coreMhz) {
        boolean sized = app.sizeMhzIfKnown > 0;
        double meanMhz = (app.sumMhz + app.sumPercent / 100 * (sized ? app.sizeMhzIfKnown : coreMhz))
                / (double) Math.max(1, app.samples);
        if (sized) {
            return new Claim(app, meanMhz, app.sizeMhzIfKnown, "its machine");
        }
        return largestServerMhz > 0
                ? new Claim(app, meanMhz, largestServerMhz, "the largest server")
                : new Claim(app, meanMhz, MOST_CORES * coreMhz, "a very large server");
    }
}
