package io.lowtide.leader.state;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.LoadReport;
import io.lowtide.model.Saturation;
import java.util.List;
import java.util.OptionalDouble;

/**
 * What a report says of a server's CPU as a whole.
 *
 * @param saturationFactor by how much its applications are taken to want more CPU than they got, or 0 unless it is saturated
 */
public record CpuUse(double overloadedShare, double hostCpuMhz, double saturationFactor) {
    /** Applications within this share of the highest count as throttled alike. */
    private static final double SAME_SHARE = 0.9;

    /** Below this share of their size, equal use is more likely to be equal demand than throttling. */
    private static final double LEAST_THROTTLED_SHARE = 0.5;

    /** Equal demand can be mistaken for throttling, so the guess is bounded. If it is too low, the next report shows saturation again. */
    private static final double MOST_THROTTLED_FACTOR = 1.3;

    static final CpuUse IDLE = new CpuUse(0, 0, 0);

    public static CpuUse of(LoadReport report, Server server, double appsMhz) {
        double capacityMhz = server.spec().capacityMhz();
        double hostMhz = requireNonNullElse(report.getHostCpuMhz(), 0.0);
        boolean saturated = Saturation.isSaturated(appsMhz, report.getHostCpuMhz(), capacityMhz);
        return new CpuUse(
                requireNonNullElse(
                        report.getOverloadedShare(),
                        Saturation.isOverloaded(appsMhz, report.getHostCpuMhz(), capacityMhz) ? 1.0 : 0.0),
                hostMhz,
                saturated
                        ? throttledFactor(report, appsMhz)
                                .orElse(Saturation.demandFactor(appsMhz, hostMhz, capacityMhz))
                        : 0);
    }

    /**
     * Applications that want all of their size are throttled to the same share of it. So where those with the highest
     * share are several and carry most of the load, that share tells how much is wanted.
     */
    private static OptionalDouble throttledFactor(LoadReport report, double appsMhz) {
        double highest =
                report.getApps().stream().mapToDouble(CpuUse::shareOfSize).max().orElse(0);
        List<AppLoad> throttled = report.getApps().stream()
                .filter(app -> highest > 0 && shareOfSize(app) >= SAME_SHARE * highest)
                .toList();
        double throttledMhz = throttled.stream()
                .mapToDouble(app -> requireNonNull(app.getCpuMhz()))
                .sum();
        return throttled.size() > 1 && throttledMhz > appsMhz / 2 && highest >= LEAST_THROTTLED_SHARE
                ? OptionalDouble.of(Math.max(1, Math.min(MOST_THROTTLED_FACTOR, 1 / highest)))
                : OptionalDouble.empty();
    }

    private static double shareOfSize(AppLoad app) {
        return app.getCpuMhz() == null || app.getSizeMhz() == 0 ? 0 : app.getCpuMhz() / app.getSizeMhz();
    }
}
