package io.lowtide.platform.drivers;

import io.lowtide.config.text.InputException;
import io.lowtide.platform.Driver;
import io.lowtide.platform.UnknownsOption;
import io.lowtide.platform.kubernetes.KubernetesDriver;
import io.lowtide.platform.libvirt.LibvirtDriver;
import io.lowtide.platform.local.LocalDriver;
import io.lowtide.platform.prometheus.PrometheusDriver;
import io.lowtide.platform.proxmox.ProxmoxDriver;
import io.lowtide.platform.topic.MetricsTopicDriver;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import picocli.CommandLine.Mixin;

/** Drivers with their options, of which one is chosen. */
public abstract class Drivers {
    private final List<Driver> all = new ArrayList<>();

    /** The drivers whose history a what-if can read. */
    public static class WithHistory extends Drivers {
        @Mixin
        public final UnknownsOption unknowns = new UnknownsOption();

        @Mixin
        final Driver proxmox = add(new ProxmoxDriver(unknowns));

        @Mixin
        public final PrometheusDriver prometheus = add(new PrometheusDriver());

        @Mixin
        final Driver kubernetes = add(new KubernetesDriver(prometheus, unknowns));

        @Mixin
        public final MetricsTopicDriver metrics = add(new MetricsTopicDriver(prometheus.presetOption));
    }

    /** The drivers that an agent can watch. */
    public static final class All extends WithHistory {
        @Mixin
        final Driver libvirt = add(new LibvirtDriver(unknowns));

        @Mixin
        final Driver local = add(new LocalDriver());
    }

    final <T extends Driver> T add(T driver) {
        all.add(driver);
        return driver;
    }

    public final List<Driver> given() {
        return all.stream().filter(Driver::given).toList();
    }

    /** The flags of the chosen drivers, for a message. */
    public final String flags(Predicate<Driver> chosen) {
        return all.stream().filter(chosen).map(Driver::flag).collect(Collectors.joining(", "));
    }

    /** Throws {@link InputException} unless the options are right, and name one cluster. */
    public final Driver chosen() {
        List<Driver> main = given().stream()
                .filter(driver -> !driver.has(Driver.Trait.AUXILIARY))
                .toList();
        List<Driver> candidates = main.isEmpty() ? given() : main;
        InputException.require(candidates.size() == 1, "give one of " + flags(driver -> true));
        all.forEach(Driver::validate);
        return candidates.get(0);
    }
}
