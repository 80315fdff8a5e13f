package io.lowtide.model;

import java.util.List;

/** What a server can do and what that costs: its capacity (γ), power curve, regions and speeds, slowest first. */
public record Hardware(double cpuMhz, PowerCurve curve, Boundaries boundaries, List<Speed> speeds) {
    public Hardware {
        speeds = speeds.isEmpty() ? List.of(Speed.FULL) : List.copyOf(speeds);
    }

    public Speed fastest() {
        return speeds.get(speeds.size() - 1);
    }

    /** The step with this frequency, or the fastest if there is none. */
    public Speed speedAt(int frequencyMhz) {
        return speeds.stream()
                .filter(speed -> speed.frequencyMhz() == frequencyMhz)
                .findFirst()
                .orElse(fastest());
    }

    public double capacityMhz(Speed speed) {
        return cpuMhz * speed.performanceShare();
    }

    public double watts(double demandMhz, Speed speed) {
        return curve.watts(demandMhz / capacityMhz(speed)) * speed.powerShare();
    }

    public Region region(double demandMhz, Speed speed) {
        return boundaries.regionOf(demandMhz / capacityMhz(speed));
    }

    public double fullLoadMhzPerWatt() {
        return capacityMhz(fastest()) / watts(cpuMhz, fastest());
    }
}
