package io.lowtide.service;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.BmcAddress;
import io.lowtide.config.ServerSize;
import io.lowtide.config.SettingsFile;
import io.lowtide.config.text.InputException;
import io.lowtide.event.ClasspathFiles;
import io.lowtide.event.InvalidEventException;
import io.lowtide.model.Units;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.Driver;
import io.lowtide.platform.Duty;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.HostRules;
import io.lowtide.replay.report.Presets;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.console.Terminal;
import io.lowtide.service.options.AgentSetup;
import io.lowtide.service.options.PlatformOptions;
import io.lowtide.service.options.ServiceFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.OptionSpec;

@Command(
        name = "init",
        description =
                "Looks at a cluster, and writes lowtide.yaml in the current folder with careful values. It overwrites nothing.",
        footer = {
            "%nExamples:",
            "  lowtide init --proxmox https://pve1:8006,https://pve2:8006 --client-config client.properties",
            "  lowtide init --libvirt kvm1=qemu+ssh://kvm1/system --libvirt kvm2=qemu+ssh://kvm2/system",
            "  lowtide init --prometheus http://localhost:9090",
            "  lowtide init --metrics-topic collectd --preset collectd --metrics-kafka kafka1:9092",
            "  lowtide init --local"
        })
public final class InitCommand extends Subcommand {
    @Mixin
    private AgentSetup setup;

    @Override
    protected void run() {
        Path file = Path.of(ServiceFile.NAME);
        require(
                !Files.exists(file, java.nio.file.LinkOption.NOFOLLOW_LINKS),
                file + " exists already, and is left as it is");
        List<OptionSpec> options = terminal.matchedOptions();
        require(
                options.stream()
                        .noneMatch(option -> Set.of("--trust", "--config").contains(option.longestName())),
                "init takes neither --trust nor --config; it writes advice only, and you raise the trust in the file");
        String given = options.stream()
                .filter(option -> !option.longestName().equals("--members"))
                .map(InitCommand::line)
                .collect(Collectors.joining("\n"));
        require(
                given.equals(Terminal.withoutSecrets(given)),
                "a URL has credentials in it; give them in --client-config");
        PlatformOptions.Chosen chosen = setup.openPlatform(terminal);
        ClusterObserver observer = resources.add(chosen.platform().observer());
        List<HostReading> hosts = observer.readThoroughly();
        if (hosts.isEmpty()) {
            throw new UnreachableException(
                    "no server answers, so nothing is written; check the addresses, and that this user may connect");
        }
        String found = Units.count(hosts.size(), "server") + " with "
                + Units.count(
                        hosts.stream()
                                .mapToInt(host -> host.activeGuests().size())
                                .sum(),
                        "running guest");
        Map<String, String> parts = new HashMap<>(Presets.CAREFUL);
        parts.putAll(Map.of(
                "found",
                found,
                "members",
                members(hosts, observer),
                "given",
                chosen.driver().has(Driver.Trait.NAMES_BMCS) && !setup.platform.bmcOptions.limited()
                        ? given + allowedBmcHosts(observer)
                        : given,
                "suggested",
                chosen.driver().suggestedSettings().stream()
                        .map(line -> "\n  " + line)
                        .collect(Collectors.joining()),
                "first",
                quoted(hosts.get(0).id()),
                "bmc",
                setup.platform.bmcOptions.given().isEmpty()
                        ? "# bmc:\n#   " + quoted(hosts.get(0).id()) + ": https://" + "bmc-of-that-server\n"
                        : ""));
        String text = Pattern.compile("\\$\\{(\\w+)}")
                .matcher(ClasspathFiles.text("/io/lowtide/service/lowtide.yaml"))
                .replaceAll(slot -> Matcher.quoteReplacement(requireNonNull(parts.get(slot.group(1)))));
        InputException.using(file, () -> Files.writeString(file, text, StandardOpenOption.CREATE_NEW));
        terminal.result("Found " + found + ", and wrote " + file
                + ". It only advises.\nNext: "
                // The service runs as a user of its own, which could not open what root had written in its data folder.
                + (ServiceFile.isTheServices(file)
                        ? "'sudo -u lowtide lowtide doctor' checks it, and 'systemctl enable --now lowtide' starts it."
                        : "'lowtide doctor' checks it, and 'lowtide run' starts it."));
    }

    /** A kubelet can change its own node's annotation, so only the hosts that are named today are trusted. */
    private static String allowedBmcHosts(ClusterObserver observer) {
        Set<String> hosts = new TreeSet<>();
        for (String server : observer.knownServers().with(Set.of())) {
            try {
                observer.bmcAddress(server)
                        .ifPresent(
                                address -> hosts.add(BmcAddress.parse(address).host()));
            } catch (InvalidEventException e) {
                // 'lowtide doctor' names an address that cannot be read.
            }
        }
        return "\n\n# The BMC account is sent only to these, whatever a node's annotation names. Check them. *.DOMAIN and 10.0.8.0/24 work too.\nallowedBmcHosts:"
                + (hosts.isEmpty() ? Stream.of("none.invalid") : hosts.stream())
                        .map(host -> "\n  - " + quoted(host))
                        .collect(Collectors.joining());
    }

    /** A line for each server, also for those that are off now. */
    private String members(List<HostReading> hosts, ClusterObserver observer) {
        Map<String, ServerSize> given = setup.platform.members();
        Map<String, ServerSize> sizes = new TreeMap<>();
        observer.knownServers()
                .with(given.keySet())
                .forEach(id -> sizes.put(id, given.getOrDefault(id, ServerSize.UNKNOWN)));
        Set<String> silent = new TreeSet<>(sizes.keySet());
        for (HostReading host : hosts) {
            sizes.put(host.id(), new ServerSize(host.cores(), host.memoryMib()));
            silent.remove(host.id());
        }
        if (!silent.isEmpty()) {
            terminal.note(
                    "These do not answer, and are listed all the same: " + Units.names(List.copyOf(silent)) + ".");
        }
        Map<String, HostRules> rules = observer.rules();
        return sizes.entrySet().stream()
                .map(server -> {
                    Optional<String> reason = rules.getOrDefault(server.getKey(), HostRules.NONE)
                            .cause(term -> term != Duty.Term.UNTIL_JOB_ENDS);
                    return "  " + quoted(server.getKey()) + ": " + server.getValue()
                            + reason.map(cause -> "    # stays awake, since " + cause)
                                    .orElse("");
                })
                .collect(Collectors.joining("\n"));
    }

    /** Paths are made absolute, so that the file can be moved to /etc/lowtide. */
    private static String line(OptionSpec option) {
        String key = ServiceFile.key(option.longestName()) + ":";
        Object value = option.getValue();
        if (value instanceof Map<?, ?> map) {
            return key
                    + map.entrySet().stream()
                            .map(entry -> "\n  " + quoted(entry.getKey()) + ": " + quoted(entry.getValue()))
                            .collect(Collectors.joining());
        }
        if (value instanceof List<?> list) {
            return key + list.stream().map(item -> "\n  - " + quoted(item)).collect(Collectors.joining());
        }
        if (value instanceof Boolean) {
            return key + " " + value;
        }
        return key + " "
                + quoted(
                        value instanceof Path path
                                ? path.toAbsolutePath().normalize()
                                : value instanceof Duration span ? span.toSeconds() + "s" : value);
    }

    private static String quoted(Object value) {
        return value instanceof JsonNode json ? json.toString() : SettingsFile.quoted(String.valueOf(value));
    }
}
