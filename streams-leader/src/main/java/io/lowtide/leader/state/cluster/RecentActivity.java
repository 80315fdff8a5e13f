package io.lowtide.leader.state.cluster;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.state.ActivityState;
import io.lowtide.leader.state.store.ClusterContext;
import io.lowtide.leader.state.store.Entries;
import io.lowtide.leader.state.store.Keys;
import io.lowtide.leader.state.store.TimeShift;
import io.lowtide.model.DemandHistory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** The cluster's peaks of demand over the last two days, and its moves and power cycles over the last one. */
public final class RecentActivity {
    private static final int PEAK_SLOTS = 192;
    private static final int HOURS = 24;
    private static final long HOUR_MS = Duration.ofHours(1).toMillis();

    private final ClusterContext cluster;
    private final Entries changes;
    private ActivityState stored = empty();

    public RecentActivity(ClusterContext cluster, Entries changes) {
        this.changes = changes;
        this.cluster = cluster;
    }

    private static ActivityState empty() {
        return new ActivityState(0L, new ArrayList<>(), new ArrayList<>(), new ArrayList<>(), null, new ArrayList<>());
    }

    public void restore(ActivityState state) {
        stored = new ActivityState(
                state.getTimeMs(),
                new ArrayList<>(state.getPeakMhz()),
                new ArrayList<>(state.getMoves()),
                new ArrayList<>(state.getSleeps()),
                state.getReliefWakeMs(),
                new ArrayList<>(requireNonNullElse(state.getAdmittedMhz(), List.of())));
    }

    /** For when the cluster's clock was set back. */
    public void shift(TimeShift shift) {
        changes.put(Keys.ACTIVITY, shift.apply(stored));
    }

    public void reset() {
        stored = empty();
        changes.put(Keys.ACTIVITY, null);
    }

    /** Each list has its newest entry first, and gets a new one for each slot or hour that has begun. */
    private void catchUp() {
        long nowMs = cluster.nowMs();
        long slots = nowMs / DemandHistory.SLOT_MS - stored.getTimeMs() / DemandHistory.SLOT_MS;
        age(stored.getPeakMhz(), slots, 0f, PEAK_SLOTS);
        age(admittedMhz(), slots, 0f, PEAK_SLOTS);
        age(stored.getMoves(), hoursBehind(), 0, HOURS);
        age(stored.getSleeps(), hoursBehind(), 0, HOURS);
        stored.setTimeMs(nowMs);
        changes.put(Keys.ACTIVITY, stored);
    }

    private long hoursBehind() {
        return Math.max(0, cluster.nowMs() / HOUR_MS - stored.getTimeMs() / HOUR_MS);
    }

    private static <T> void age(List<T> newestFirst, long steps, T zero, int most) {
        newestFirst.addAll(
                0, Collections.nCopies(newestFirst.isEmpty() ? 1 : (int) Math.max(0, Math.min(most, steps)), zero));
        newestFirst
                .subList(Math.min(most, newestFirst.size()), newestFirst.size())
                .clear();
    }

    /** Takes the present demand of the applications whose rhythm is not known. The others' peaks are foretold. */
    public void recordDemand(double mhz) {
        if (stored.getPeakMhz().isEmpty()
                || mhz > stored.getPeakMhz().get(0)
                || cluster.nowMs() / DemandHistory.SLOT_MS != stored.getTimeMs() / DemandHistory.SLOT_MS) {
            catchUp();
            stored.getPeakMhz().set(0, Math.max(stored.getPeakMhz().get(0), (float) mhz));
        }
    }

    /** When that demand last passed a limit, as the time since the end of that slot and the peak in it. */
    public record Peak(long agoMs, double mhz) {}

    public Optional<Peak> lastPeakAbove(double limitMhz) {
        return lastAbove(stored.getPeakMhz(), limitMhz);
    }

    /** Takes the capacity of the servers that are in use, just after an admission has been planned. */
    public void recordAdmission(double capacityMhz) {
        catchUp();
        admittedMhz().set(0, Math.max(admittedMhz().get(0), (float) capacityMhz));
    }

    /** When admissions last needed more capacity than this. */
    public Optional<Peak> lastAdmissionAbove(double capacityMhz) {
        return lastAbove(admittedMhz(), (float) capacityMhz);
    }

    private List<Float> admittedMhz() {
        return requireNonNull(stored.getAdmittedMhz());
    }

    private Optional<Peak> lastAbove(List<Float> peaks, double limitMhz) {
        for (int ago = 0; ago < peaks.size(); ago++) {
            if (peaks.get(ago) > limitMhz) {
                long endMs = (stored.getTimeMs() / DemandHistory.SLOT_MS - ago + 1) * DemandHistory.SLOT_MS;
                return Optional.of(new Peak(Math.max(0, cluster.nowMs() - endMs), peaks.get(ago)));
            }
        }
        return Optional.empty();
    }

    public void recordMove() {
        catchUp();
        stored.getMoves().set(0, stored.getMoves().get(0) + 1);
    }

    public void recordSleep() {
        catchUp();
        stored.getSleeps().set(0, stored.getSleeps().get(0) + 1);
    }

    public void recordWakeForDemand() {
        catchUp();
        stored.setReliefWakeMs(cluster.nowMs());
    }

    public long sinceWakeForDemandMs() {
        Long wakeMs = stored.getReliefWakeMs();
        return wakeMs == null ? Long.MAX_VALUE : cluster.nowMs() - wakeMs;
    }

    /** The time since demand was last above this share of what it was at that wake. */
    public long sinceDemandOfWakeMs(double share) {
        Long wakeMs = stored.getReliefWakeMs();
        List<Float> peaks = stored.getPeakMhz();
        long ago = wakeMs == null ? -1 : stored.getTimeMs() / DemandHistory.SLOT_MS - wakeMs / DemandHistory.SLOT_MS;
        Optional<Peak> last =
                ago < 0 || ago >= peaks.size() ? Optional.empty() : lastPeakAbove(share * peaks.get((int) ago));
        // Demand that keeps to a rhythm is not among the peaks, so they may all be 0.
        return last.map(Peak::agoMs).orElseGet(this::sinceWakeForDemandMs);
    }

    public int movesInLastDay() {
        return inLastDay(stored.getMoves());
    }

    public int sleepsInLastDay() {
        return inLastDay(stored.getSleeps());
    }

    private int inLastDay(List<Integer> byHour) {
        int sum = 0;
        for (int ago = 0; ago < Math.min(byHour.size(), HOURS - hoursBehind()); ago++) {
            sum += byHour.get(ago);
        }
        return sum;
    }
}
