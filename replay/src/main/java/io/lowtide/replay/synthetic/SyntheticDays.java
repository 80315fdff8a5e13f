package io.lowtide.replay.synthetic;

import io.lowtide.avro.ServerProfile;
import io.lowtide.config.Profiles;
import io.lowtide.replay.sim.Workload;
import io.lowtide.replay.sim.Workload.AppSpec;
import io.lowtide.replay.sim.Workload.Frame;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;

/** Applications with a daily cycle, noise and bursts. With churn, a fifth of them come and go. */
public final class SyntheticDays {
    private static final int INTERVAL_SECONDS = 300;
    private static final int INTERVALS_PER_DAY = 288;

    private final long seed;
    private final int intervals;
    private final List<AppSpec> apps = new ArrayList<>();
    private final List<DemandPattern> habits = new ArrayList<>();

    /** How one application behaves. Loads are shares of its size. */
    private record DemandPattern(
            double level, double swing, double peakHour, double noise, double burstChance, int first, int last) {}

    public SyntheticDays(int count, int intervals, long seed, boolean churn) {
        this.seed = seed;
        this.intervals = intervals;
        Random random = new Random(seed);
        for (int app = 0; app < count; app++) {
            int cores = 1 << random.nextInt(3);
            boolean passing = churn && app % 5 == 4;
            int first = passing ? random.nextInt(intervals) : 0;
            String kind = passing ? "batch" : app % 5 == 3 ? "db" : "web";
            apps.add(new AppSpec(
                    String.format(Locale.ROOT, "%s-%03d", kind, app + 1),
                    2500.0 * cores,
                    1024.0 * cores * (1 + random.nextInt(2)),
                    null));
            habits.add(new DemandPattern(
                    0.08 + 0.3 * random.nextDouble(),
                    kind.equals("web") ? 0.4 + 0.4 * random.nextDouble() : 0.2,
                    14 + 2 * random.nextGaussian(),
                    0.05 + 0.15 * random.nextDouble(),
                    random.nextInt(4) == 0 ? 0.01 : 0.001,
                    first,
                    passing ? first + 12 + random.nextInt(72) : intervals));
        }
    }

    /** Two kinds of server, enough for every application at its full size. */
    public List<ServerProfile> servers() {
        double sizeMhz = apps.stream().mapToDouble(AppSpec::sizeMhz).sum();
        List<ServerProfile> servers = new ArrayList<>();
        for (double cpuMhz = 0; cpuMhz * 0.9 < sizeMhz || servers.size() < 2; ) {
            boolean older = servers.size() % 3 == 2;
            ServerProfile profile = Profiles.assumed(
                    String.format(Locale.ROOT, "%s-%02d", older ? "old" : "new", servers.size() + 1),
                    older ? 30_000 : 40_000,
                    older ? 65_536.0 : 131_072.0);
            profile.setWatts(
                    older ? List.of(170.0, 215.0, 250.0, 280.0, 310.0) : List.of(110.0, 165.0, 210.0, 250.0, 290.0));
            servers.add(profile);
            cpuMhz += profile.getCpuMhz();
        }
        return servers;
    }

    public Workload workload() {
        return new Workload(List.copyOf(apps), INTERVAL_SECONDS, intervals, 0, this::frames);
    }

    private Supplier<Frame> frames() {
        Random random = new Random(~seed);
        Frame frame = new Frame(apps.size());
        double[] drift = new double[apps.size()];
        double[] burst = new double[apps.size()];
        AtomicInteger clock = new AtomicInteger();
        return () -> {
            int interval = clock.getAndIncrement();
            for (int app = 0; app < apps.size(); app++) {
                DemandPattern habit = habits.get(app);
                drift[app] = 0.7 * drift[app] + habit.noise() * random.nextGaussian();
                burst[app] =
                        random.nextDouble() < habit.burstChance() ? 0.3 + 0.4 * random.nextDouble() : 0.6 * burst[app];
                double daily = 1
                        + habit.swing()
                                * StrictMath.cos(
                                        2 * Math.PI * ((double) interval / INTERVALS_PER_DAY - habit.peakHour() / 24));
                double load = Math.max(0.005, Math.min(1, habit.level() * daily * (1 + drift[app]) + burst[app]));
                frame.set(
                        app,
                        habit.first() <= interval && interval <= habit.last()
                                ? load * apps.get(app).sizeMhz()
                                : Double.NaN,
                        null);
            }
            return frame;
        };
    }
}
