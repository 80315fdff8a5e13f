package io.lowtide.replay.sim;

import io.lowtide.avro.AppTraits;
import io.lowtide.avro.PlacementRules;
import io.lowtide.event.Defaults;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Applications of 2,000 MHz and 1 GiB whose load follows a function of the hour, sampled every five minutes. */
record Wave(List<AppSpec> apps, int intervals, DoubleUnaryOperator loadByHour) implements Workload {
    static Wave of(int apps, int hours, boolean portable, DoubleUnaryOperator loadByHour) {
        PlacementRules rules = Defaults.of(PlacementRules.class);
        rules.setPortable(portable);
        return new Wave(
                IntStream.range(0, apps)
                        .mapToObj(app ->
                                new AppSpec("app" + app, 2000, 1024, new AppTraits(null, null, null, rules, null)))
                        .toList(),
                12 * hours,
                loadByHour);
    }

    @Override
    public int intervalSeconds() {
        return 300;
    }

    @Override
    public long startMs() {
        return 0;
    }

    @Override
    public Supplier<Frame> frames() {
        Frame frame = new Frame(apps.size());
        Random random = new Random(1);
        AtomicInteger interval = new AtomicInteger();
        return () -> {
            double load = loadByHour.applyAsDouble(interval.getAndIncrement() / 12.0);
            IntStream.range(0, apps.size())
                    .forEach(app -> frame.set(app, 2000 * load * (0.9 + 0.1 * random.nextDouble()), null));
            return frame;
        };
    }
}
