package io.lowtide.platform;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that names what is behind Prometheus or a metrics topic. Each of the two drivers knows its own names. */
public final class PresetOption {
    @Option(
            names = "--preset",
            paramLabel = "NAME",
            description =
                    "For Prometheus, its exporter: libvirt, proxmox or cadvisor, by default the first that it knows. For a metrics topic, its collector: collectd, telegraf or vsphere.")
    private @Nullable String name;

    public Optional<String> name() {
        return Optional.ofNullable(name);
    }
}
