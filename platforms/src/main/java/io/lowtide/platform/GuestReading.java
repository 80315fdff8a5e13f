package io.lowtide.platform;

import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * A guest as it was observed. A size that the platform does not know is 0.
 *
 * @param usedCores the CPU that it got, or null if that is not known
 * @param waitCores the CPU that it was ready to use and did not get, or 0 if that is not known
 * @param autostartFlag whether it starts with its server, from a definition that stays behind when it moves, or null
 *     if the source does not show that
 * @param usedMib the memory that it takes up on its server, or null if that is not known
 */
public record GuestReading(
        String id,
        GuestState state,
        @Nullable Double usedCores,
        double waitCores,
        double cores,
        double memoryMib,
        Mobility mobility,
        @Nullable Boolean autostartFlag,
        @Nullable Double usedMib) {

    /** A running guest, of which no wait time and no limit on moves is known. */
    public static GuestReading running(String id, @Nullable Double usedCores, double cores, double memoryMib) {
        return new GuestReading(id, GuestState.RUNNING, usedCores, 0, cores, memoryMib, Mobility.FREE, false, null);
    }

    public GuestReading in(GuestState other) {
        return new GuestReading(id, other, usedCores, waitCores, cores, memoryMib, mobility, autostartFlag, usedMib);
    }

    public GuestReading with(Mobility other) {
        return new GuestReading(id, state, usedCores, waitCores, cores, memoryMib, other, autostartFlag, usedMib);
    }

    public GuestReading withAutostart(@Nullable Boolean other) {
        return new GuestReading(id, state, usedCores, waitCores, cores, memoryMib, mobility, other, usedMib);
    }

    public GuestReading using(@Nullable Double mib) {
        return new GuestReading(id, state, usedCores, waitCores, cores, memoryMib, mobility, autostartFlag, mib);
    }

    /** Whether it is known to start with its server. */
    public boolean autostart() {
        return Boolean.TRUE.equals(autostartFlag);
    }

    public boolean active() {
        return state != GuestState.STOPPED;
    }

    /** What it used and waited for. Waiting cannot take it past its own cores. */
    public @Nullable Double demandCores() {
        if (usedCores == null) {
            return state == GuestState.PAUSED ? Double.valueOf(0) : null;
        }
        return cores > 0 ? Math.max(usedCores, Math.min(cores, usedCores + waitCores)) : usedCores + waitCores;
    }

    /** Why it must not be moved now, if it must not. Moving a paused guest can crash QEMU. */
    public Optional<Problem> obstacle() {
        return state == GuestState.PAUSED
                ? Optional.of(new Problem("it is paused", "Resume it"))
                : Optional.ofNullable(mobility.immovable());
    }

    /** The {@link #obstacle}, or else a problem if the guest is barred from all of the other servers. */
    public Optional<Problem> obstacleAmong(int otherServers) {
        Map<String, String> barred = mobility.barredServers();
        return obstacle()
                .or(() -> otherServers > 0 && barred.size() >= otherServers
                        ? Optional.of(new Problem(
                                "every other server is ruled out by "
                                        + String.join(" or ", new TreeSet<>(barred.values())),
                                Remedy.MEND_OR_ACCEPT))
                        : Optional.empty());
    }

    public Optional<String> reasonImmovable() {
        return obstacle().map(Problem::cause);
    }
}
