package io.lowtide.service.options;

import io.lowtide.config.BmcAddress;
import io.lowtide.config.text.InputException;
import io.lowtide.event.Require;
import io.lowtide.platform.Bmcs;
import io.lowtide.platform.ipmi.IpmiPower;
import io.lowtide.platform.redfish.RedfishPower;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.console.Terminal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import picocli.CommandLine.Option;

/** The servers' BMCs. */
public final class BmcOptions {
    @Option(
            names = "--bmc",
            paramLabel = "SERVER=ADDRESS",
            description =
                    "A server's BMC: a host for IPMI, or an https URL for Redfish. May be repeated, and comes before the column bmc.")
    private Map<String, String> given = new LinkedHashMap<>();

    @Option(
            names = "--paired-bmc",
            paramLabel = "SERVER=ADDRESS",
            description =
                    "The same, with your word that this is the server's own BMC. For where no UUID or serial number shows it.")
    private Map<String, String> confirmed = new LinkedHashMap<>();

    @Option(
            names = "--allowed-bmc-hosts",
            paramLabel = "HOST",
            description =
                    "Where a node's annotation may point the BMC account: a host, *.DOMAIN or an IPv4 network. May be repeated. Default: anywhere.")
    private List<String> allowedHosts = new ArrayList<>();

    /** Whether the addresses that a platform names are limited. */
    public boolean limited() {
        return !allowedHosts.isEmpty();
    }

    /** The BMCs whose addresses the platform gives, by server. */
    PlatformBmcs namedBy(Function<String, Optional<String>> platform, Map<String, String> settings, boolean switching) {
        AllowedBmcHosts allowed = new AllowedBmcHosts(allowedHosts);
        return new PlatformBmcs(platform, addresses -> {
            addresses
                    .values()
                    .forEach(
                            address -> InputException.require(
                                    allowed.allows(address),
                                    address.host()
                                            + " is not among allowedBmcHosts. Add it there if it is that server's BMC, and restart Lowtide"));
            return connect(addresses, settings, switching);
        });
    }

    /** By server, as the flags have them. */
    public Map<String, String> given() {
        Map<String, String> all = new LinkedHashMap<>(confirmed);
        all.putAll(given);
        return all;
    }

    private String source(String server) {
        return (given.containsKey(server)
                        ? "--bmc "
                        : confirmed.containsKey(server) ? "--paired-bmc " : "the inventory's ")
                + server;
    }

    /** Unless the BMCs are needed or have credentials, the inventory's column may be the operator's own notes. */
    Bmcs open(
            InventoryOptions inventory,
            Map<String, String> settings,
            boolean needed,
            boolean switching,
            Terminal terminal) {
        Map<String, BmcAddress> addresses = new LinkedHashMap<>();
        if (needed || settings.containsKey("ipmi.user") || settings.containsKey("redfish.user")) {
            addresses.putAll(inventory.bmcs(terminal));
        }
        addresses.keySet().removeAll(given().keySet());
        given().forEach((server, text) -> {
            Require.name("a server in --bmc", server);
            BmcAddress address = BmcAddress.parse(text);
            // With a shared BMC, shutting an empty server down could switch off a busy one.
            addresses.forEach((other, taken) -> Subcommand.require(
                    !taken.equals(address),
                    source(other) + " and " + source(server)
                            + " name one BMC. Correct a server's name, or an address"));
            addresses.put(server, address);
        });
        confirmed.forEach((server, text) -> Subcommand.require(
                BmcAddress.parse(text).equals(addresses.get(server)),
                "--paired-bmc and --bmc give " + server + " different addresses; check which is right, and keep that"));
        return connect(addresses, settings, switching);
    }

    private Bmcs connect(Map<String, BmcAddress> addresses, Map<String, String> settings, boolean switching) {
        Bmcs bmcs = new Bmcs(confirmed.keySet());
        ofKind(addresses, BmcAddress.Ipmi.class).ifPresent(ipmi -> bmcs.add(new IpmiPower(ipmi, settings)));
        ofKind(addresses, BmcAddress.Redfish.class)
                .ifPresent(redfish -> bmcs.add(new RedfishPower(redfish, settings, switching)));
        return bmcs;
    }

    private static <T> Optional<Map<String, T>> ofKind(Map<String, BmcAddress> addresses, Class<T> kind) {
        return Optional.of(addresses.entrySet().stream()
                        .filter(entry -> kind.isInstance(entry.getValue()))
                        .collect(Collectors.toMap(Map.Entry::getKey, entry -> kind.cast(entry.getValue()))))
                .filter(found -> !found.isEmpty());
    }
}
