package io.lowtide.replay.synthetic;

import io.lowtide.avro.PolicyName;
import io.lowtide.avro.RegionBounds;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.config.Profiles;
import io.lowtide.event.Defaults;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.sim.Workload;
import io.lowtide.replay.sim.Workload.AppSpec;
import io.lowtide.replay.sim.Workload.Frame;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;

/** The set-up of the paper's experiments: running servers with random boundaries, whose applications drift. */
public final class PaperCluster {
    private static final int INTERVAL_SECONDS = 10;
    private static final int INTERVALS = 108;
    private static final double CPU_MHZ = 10_000;
    /** The paper gives no curve, but says that an idle server draws half of its full power. */
    private static final List<Double> WATTS = List.of(100.0, 200.0);

    private final long seed;
    private final List<ServerProfile> servers = new ArrayList<>();
    private final List<AppSpec> apps = new ArrayList<>();
    private final List<String> hosts = new ArrayList<>();
    private final List<Double> firstMhz = new ArrayList<>();

    /** Each server starts at a load that is uniform between the two shares. */
    public PaperCluster(int count, double leastLoad, double mostLoad, long seed) {
        this.seed = seed;
        Random random = new Random(new SplittableRandom(seed).nextLong());
        for (int number = 1; number <= count; number++) {
            ServerProfile profile = Profiles.generic(String.format(Locale.ROOT, "s%03d", number), CPU_MHZ, null);
            profile.setWatts(WATTS);
            profile.setBounds(new RegionBounds(
                    between(random, 0.2, 0.25),
                    between(random, 0.25, 0.45),
                    between(random, 0.55, 0.8),
                    between(random, 0.8, 0.85)));
            servers.add(profile);
            double demandMhz = CPU_MHZ * between(random, leastLoad, mostLoad);
            double[] weights = DoubleStream.generate(() -> 1 - random.nextDouble())
                    .limit(4L + random.nextInt(9))
                    .toArray();
            for (double weight : weights) {
                double mhz = demandMhz * weight / Arrays.stream(weights).sum();
                apps.add(new AppSpec(
                        String.format(Locale.ROOT, "a%04d", apps.size() + 1), Math.max(1, 2 * mhz), 0, null));
                hosts.add(profile.getServerId());
                firstMhz.add(mhz);
            }
        }
    }

    private static double between(Random random, double least, double most) {
        return least + (most - least) * random.nextDouble();
    }

    public Scenario scenario() {
        Workload workload = new Workload(List.copyOf(apps), INTERVAL_SECONDS, INTERVALS, 0, this::frames);
        return new Scenario(List.copyOf(servers), workload, settings());
    }

    /** The paper's policy, without the waits and limits that the paper does not have. */
    private static Settings settings() {
        Settings settings = Defaults.settings();
        settings.setPolicy(PolicyName.PAPER);
        settings.setIntervalSeconds(INTERVAL_SECONDS);
        settings.setRestSeconds(0);
        settings.setMinAwakeSeconds(0);
        settings.setMinAsleepSeconds(0);
        settings.setMaxMigrationsPerServer(1000);
        settings.setMaxMigrationsPerCluster(100_000);
        return settings;
    }

    /** In each cycle, an application's demand moves up or down by 3 to 8% of itself. */
    private Supplier<Frame> frames() {
        Random random = new Random(new SplittableRandom(~seed).nextLong());
        Frame frame = new Frame(apps.size());
        return () -> {
            for (int app = 0; app < apps.size(); app++) {
                double step = between(random, 0.03, 0.08) * (random.nextBoolean() ? 1 : -1);
                frame.set(app, frame.runs(app) ? frame.demandMhz(app) * (1 + step) : firstMhz.get(app), hosts.get(app));
            }
            return frame;
        };
    }
}
