package io.lowtide.replay.sim;

import io.lowtide.avro.AppTraits;
import io.lowtide.avro.PlacementRules;
import io.lowtide.event.Defaults;
import io.lowtide.replay.sim.Workload.AppSpec;
import io.lowtide.replay.sim.Workload.Frame;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Applications of 2,000 MHz and 1 GiB whose load follows a function of the hour, sampled every five minutes. */
final class Wave {
    private Wave() {}

    static Workload of(int apps, int hours, boolean portable, DoubleUnaryOperator loadByHour) {
        PlacementRules rules = Defaults.of(PlacementRules.class);
        rules.setPortable(portable);
        List<AppSpec> specs = IntStream.range(0, apps)
                .mapToObj(app -> new AppSpec("app" + app, 2000, 1024, new AppTraits(null, null, null, rules, null)))
                .toList();
        return new Workload(specs, 300, 12 * hours, 0, () -> frames(apps, loadByHour));
    }

    private static Supplier<Frame> frames(int apps, DoubleUnaryOperator loadByHour) {
        Frame frame = new Frame(apps);
        Random random = new Random(1);
        AtomicInteger interval = new AtomicInteger();
        return () -> {
            double load = loadByHour.applyAsDouble(interval.getAndIncrement() / 12.0);
            IntStream.range(0, apps)
                    .forEach(app -> frame.set(app, 2000 * load * (0.9 + 0.1 * random.nextDouble()), null));
            return frame;
        };
    }
}
