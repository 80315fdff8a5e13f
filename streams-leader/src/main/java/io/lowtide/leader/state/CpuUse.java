package io.lowtide.leader.state;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.LoadReport;
import io.lowtide.model.Saturation;

/**
 * What a report says of a server's CPU as a whole.
 *
 * @param saturationFactor from its applications' measured demand to what they are taken to want, or 0 unless it is saturated
 */
public record CpuUse(double overloadedShare, double hostCpuMhz, double saturationFactor) {
    static final CpuUse IDLE = new CpuUse(0, 0, 0);

    public static CpuUse of(LoadReport report, double appsMhz, double capacityMhz) {
        double hostMhz = requireNonNullElse(report.getHostCpuMhz(), 0.0);
        boolean saturated = Saturation.isSaturated(appsMhz, report.getHostCpuMhz(), capacityMhz);
        return new CpuUse(
                requireNonNullElse(report.getOverloadedShare(), saturated ? 1.0 : 0.0),
                hostMhz,
                saturated ? Saturation.demandFactor(appsMhz, hostMhz, capacityMhz) : 0);
    }
}
