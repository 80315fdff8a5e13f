package io.lowtide.config;

import io.lowtide.avro.FrequencyStep;
import io.lowtide.avro.RegionBounds;
import io.lowtide.avro.ServerProfile;
import io.lowtide.event.Defaults;
import io.lowtide.model.Boundaries;
import io.lowtide.model.GenericCurve;
import io.lowtide.model.Hardware;
import io.lowtide.model.PowerCurve;
import io.lowtide.model.Speed;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads a server's profile into the model's terms. */
public final class Profiles {
    public static final long ASSUMED_WAKE_MS = 120_000;
    public static final double ASSUMED_SLEEP_WATTS = 8;

    private Profiles() {}

    public static Boundaries boundaries(ServerProfile profile) {
        RegionBounds bounds = profile.getBounds();
        return bounds == null
                ? Boundaries.DEFAULT
                : new Boundaries(
                        bounds.getSuboptimalLow(),
                        bounds.getOptimalLow(),
                        bounds.getOptimalHigh(),
                        bounds.getSuboptimalHigh());
    }

    public static Hardware hardware(ServerProfile profile) {
        List<Speed> speeds = new ArrayList<>();
        for (FrequencyStep step : profile.getFrequencySteps()) {
            speeds.add(new Speed(step.getFrequencyMhz(), step.getPerformanceShare(), step.getPowerShare()));
        }
        return new Hardware(profile.getCpuMhz(), new PowerCurve(profile.getWatts()), boundaries(profile), speeds);
    }

    /** The watts that sleeping saves: idle power less sleep power. */
    public static double savedWatts(ServerProfile profile) {
        return profile.getWatts().get(0) - profile.getSleepWatts();
    }

    /** A profile with a generic power curve, and defaults for the rest. */
    public static ServerProfile generic(String serverId, double cpuMhz, @Nullable Double memoryMib) {
        ServerProfile profile = Defaults.of(ServerProfile.class);
        profile.setServerId(serverId);
        profile.setCpuMhz(cpuMhz);
        profile.setMemoryMib(memoryMib);
        profile.setWatts(GenericCurve.forCapacity(cpuMhz).watts());
        profile.setWattsEstimated(true);
        return profile;
    }

    /** A {@link #generic} profile with the sleep watts and the wake time that a replay assumes. */
    public static ServerProfile assumed(String serverId, double cpuMhz, @Nullable Double memoryMib) {
        ServerProfile profile = generic(serverId, cpuMhz, memoryMib);
        profile.setWakeMs(ASSUMED_WAKE_MS);
        profile.setSleepWatts(ASSUMED_SLEEP_WATTS);
        return profile;
    }
}
