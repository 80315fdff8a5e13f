package io.lowtide.cli.replay;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Names;
import io.lowtide.event.Defaults;
import io.lowtide.replay.outlook.SleepProspects;
import io.lowtide.replay.sim.ClusterLayout;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.replay.sim.Workload;
import io.lowtide.replay.trace.AssumedServers;
import io.lowtide.replay.trace.Trace;
import io.lowtide.service.console.Terminal;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;

/** A trace that has been read, with its inventory. The servers are worked out only when they are asked for. */
final class LoadedTrace {
    final String title;
    final ObjectNode description;
    private final Trace trace;
    private final Workload workload;
    private final List<ServerProfile> known;
    private final Settings recordedSettings;
    private final Terminal terminal;
    private SleepProspects prospects = new SleepProspects();

    /** The placement maps each application to its server, and is used if the trace names no servers. */
    LoadedTrace(
            String title,
            Trace trace,
            List<AppLoad> apps,
            List<ServerProfile> known,
            Map<String, String> placement,
            Settings recordedSettings,
            Terminal terminal) {
        this.title = title;
        this.trace = trace;
        this.known = known;
        this.recordedSettings = recordedSettings;
        this.terminal = terminal;
        trace.fitTo(known.stream().map(ServerProfile::getServerId).toList(), placement);
        workload = trace.workload(apps);
        description = trace.describe(workload);
    }

    /** Adds what the platform says about why its servers must stay on. */
    LoadedTrace with(SleepProspects found) {
        prospects = found;
        return this;
    }

    Scenario scenario(SettingsOptions options, Function<Workload, ClusterLayout> layout) {
        List<ServerProfile> servers = fleet();
        Settings settings = Defaults.copy(options.over(recordedSettings));
        settings.setApplications(respelled(
                settings.getApplications(),
                workload.apps().stream().map(Workload.AppSpec::id).toList(),
                "applications"));
        settings.setServers(respelled(
                settings.getServers(),
                servers.stream().map(ServerProfile::getServerId).toList(),
                "servers"));
        prospects.under(settings).ifPresent(outlook -> {
            terminal.note(outlook.headline());
            outlook.details().forEach(line -> terminal.say(line.replaceAll("\\p{Cc}", "?")));
        });
        return new Scenario(servers, workload, settings, known.isEmpty(), layout.apply(workload), List.of());
    }

    /** Respells the rules' names as the replay has them. A rule that matches nothing is reported. */
    private <T> Map<String, T> respelled(Map<String, T> rules, List<String> names, String key) {
        Names inUse = new Names(rules.isEmpty() ? List.of() : names);
        Names own = new Names(rules.keySet());
        Map<String, T> matched = new TreeMap<>();
        new TreeMap<>(rules).forEach((name, rule) -> {
            Optional<String> match = inUse.match(name, own);
            if (match.isEmpty()) {
                terminal.note("The settings name " + InputException.quote(name) + " under " + key
                        + ", which the replay lacks.");
            }
            matched.put(match.orElse(name), rule);
        });
        return matched;
    }

    private List<ServerProfile> fleet() {
        List<String> named = trace.serverNames();
        if (named.isEmpty()) {
            return known.isEmpty() ? AssumedServers.fitting(workload, terminal::note) : known;
        }
        if (!known.isEmpty() && known.stream().map(ServerProfile::getServerId).noneMatch(named::contains)) {
            terminal.note(
                    "The inventory has none of the servers that the trace names, so the replay starts from an empty cluster.");
            return known;
        }
        return AssumedServers.named(named, known, workload, terminal::note);
    }
}
