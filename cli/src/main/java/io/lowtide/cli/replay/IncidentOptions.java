package io.lowtide.cli.replay;

import io.lowtide.avro.ServerProfile;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Names;
import io.lowtide.config.text.Row;
import io.lowtide.config.text.Times;
import io.lowtide.event.Domains;
import io.lowtide.model.Units;
import io.lowtide.replay.sim.Incident;
import io.lowtide.replay.sim.Scenario;
import io.lowtide.service.console.FlagValues;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/** The failures that a replay tries. */
final class IncidentOptions {
    @Option(
            names = "--lose",
            paramLabel = "SERVER@TIME",
            description =
                    "Cuts the power of a server, or of all in a domain, and reports where its guests restart. TIME is a span from the start such as 6h, or one of the trace's times. May be repeated.")
    private List<String> losses = new ArrayList<>();

    @Option(
            names = "--drain",
            paramLabel = "SERVER@TIME",
            description = "Drains a server, or all in a domain, and reports where its guests go. May be repeated.")
    private List<String> drains = new ArrayList<>();

    boolean given() {
        return !losses.isEmpty() || !drains.isEmpty();
    }

    Scenario addTo(Scenario scenario, ZoneId zone) {
        return scenario.with(Stream.concat(
                        losses.stream().flatMap(text -> parse("--lose", Incident.Kind.LOSS, text, scenario, zone)),
                        drains.stream().flatMap(text -> parse("--drain", Incident.Kind.DRAIN, text, scenario, zone)))
                .toList());
    }

    private static Stream<Incident> parse(
            String flag, Incident.Kind kind, String text, Scenario scenario, ZoneId zone) {
        String place = flag + " " + text;
        int at = text.lastIndexOf('@');
        if (at <= 0) {
            throw new InputException(place, "give a server and a time, as in host03@6h");
        }
        List<String> servers = serversOf(place, text.substring(0, at), scenario);
        long atMs = offsetMs(place, text.substring(at + 1), scenario.workload().startMs(), zone);
        long lengthMs = scenario.workload().durationMs();
        if (atMs < 0 || atMs >= lengthMs) {
            throw new InputException(
                    place,
                    "the trace lasts " + Units.span(lengthMs) + " from "
                            + Units.time(scenario.workload().startMs(), zone) + ", and that time is not in it");
        }
        long intervalMs = 1000L * scenario.workload().intervalSeconds();
        if (atMs < intervalMs) {
            throw new InputException(
                    place,
                    "nothing has been measured in the trace's first " + Units.span(intervalMs) + "; give a later time");
        }
        return servers.stream().map(server -> new Incident(kind, server, atMs));
    }

    /** The server of that name, or else all in the domain of that name. */
    private static List<String> serversOf(String place, String name, Scenario scenario) {
        List<String> servers =
                scenario.servers().stream().map(ServerProfile::getServerId).toList();
        Map<String, List<String>> domains = new TreeMap<>();
        for (ServerProfile server : scenario.servers()) {
            Optional.ofNullable(Domains.of(server, scenario.settings()))
                    .ifPresent(domain -> domains.computeIfAbsent(domain, unused -> new ArrayList<>())
                            .add(server.getServerId()));
        }
        Names none = new Names(List.of());
        return new Names(servers)
                .match(name, none)
                .map(List::of)
                .or(() -> new Names(domains.keySet()).match(name, none).map(domains::get))
                .orElseThrow(() -> new InputException(
                        place,
                        "the replay has no such server, but " + Units.names(servers)
                                + (domains.isEmpty()
                                        ? ""
                                        : ". Its domains are " + Units.names(List.copyOf(domains.keySet())))));
    }

    private static long offsetMs(String place, String time, long startMs, ZoneId zone) {
        if (time.matches("\\d{1,6}[smhdw]")) {
            return FlagValues.duration(time).toMillis();
        }
        try {
            if (time.contains("-")) {
                return new Times(zone, null, List.of()).millis(time, false, Row.at(place)) - startMs;
            }
        } catch (InputException e) {
            // The exception below gives the advice for this case too.
        }
        throw new InputException(
                place, "the time must be a span such as 90m or 6h, or a time such as 2026-03-14T10:00");
    }
}
