package io.lowtide.service.options;

import io.lowtide.config.text.InputException;
import io.lowtide.event.Require;
import io.lowtide.platform.Platform;
import io.lowtide.platform.inband.InBandPower;
import io.lowtide.platform.inband.SshHost;
import io.lowtide.platform.inband.WakeOnLan;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import picocli.CommandLine.Option;

/** How servers without a BMC are switched. */
public final class InBandOptions {
    @Option(
            names = "--wake-on-lan",
            paramLabel = "SERVER=MAC",
            description =
                    "Wakes a server by a packet from this machine. MAC@ADDRESS[:PORT] sends it to that broadcast address only. May be repeated.")
    private Map<String, String> macs = new LinkedHashMap<>();

    @Option(
            names = "--ssh-shutdown",
            paramLabel = "SERVER=USER@HOST",
            description = "Shuts a server down with poweroff over SSH, as root or through sudo. May be repeated.")
    private Map<String, String> destinations = new LinkedHashMap<>();

    Set<String> servers() {
        Set<String> servers = new TreeSet<>(macs.keySet());
        servers.addAll(destinations.keySet());
        return servers;
    }

    Platform addTo(Platform platform) {
        if (servers().isEmpty()) {
            return platform;
        }
        InBandPower power = new InBandPower(
                parse(
                        "--wake-on-lan",
                        macs,
                        WakeOnLan::parse,
                        WakeOnLan::mac,
                        "a MAC address such as 3c:ec:ef:10:20:30"),
                parse(
                        "--ssh-shutdown",
                        destinations,
                        SshHost::parse,
                        SshHost::destination,
                        "a destination such as root@kvm2"),
                platform.observer()::identities,
                platform.power());
        return new Platform(platform.observer(), platform.guests(), power);
    }

    private static <T> Map<String, T> parse(
            String flag,
            Map<String, String> given,
            Function<String, Optional<T>> parser,
            Function<T, String> address,
            String form) {
        Map<String, T> parsed = new HashMap<>();
        Map<String, String> servers = new HashMap<>();
        given.forEach((server, text) -> {
            Require.name("a server in " + flag, server);
            T value = parser.apply(text)
                    .orElseThrow(() -> new InputException(
                            flag + " gives " + server + " " + InputException.quote(text) + "; it must be " + form));
            String earlier = servers.put(address.apply(value), server);
            InputException.require(
                    earlier == null, flag + " gives " + earlier + " and " + server + " the same address");
            parsed.put(server, value);
        });
        return parsed;
    }
}
