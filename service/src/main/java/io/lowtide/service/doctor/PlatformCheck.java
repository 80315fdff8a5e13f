package io.lowtide.service.doctor;

import io.lowtide.agent.DuplicateGuests;
import io.lowtide.agent.Journal;
import io.lowtide.agent.ServerNotes;
import io.lowtide.avro.Settings;
import io.lowtide.config.Inventory;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.Driver;
import io.lowtide.platform.Finding;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestReview;
import io.lowtide.platform.HostReading;
import io.lowtide.replay.outlook.SleepProspects;
import io.lowtide.service.console.Terminal;
import io.lowtide.service.options.AgentSetup;
import io.lowtide.service.options.PlatformOptions;
import io.lowtide.service.options.ServiceFile;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** Checks the way to a cluster, its servers and its guests. It changes nothing. */
record PlatformCheck(AgentSetup setup, PlatformOptions.Chosen chosen, Checklist list, Terminal terminal) {

    void run(Settings settings) {
        for (Driver driver : setup.platform.drivers.given()) {
            if (driver == chosen.driver()) {
                driver.check(chosen.context(), list::add);
            } else {
                list.attempt(() -> driver.check(chosen.context(), list::add));
            }
        }
        ClusterObserver observer = chosen.platform().observer();
        Map<String, HostReading> hosts = new TreeMap<>();
        observer.readThoroughly().forEach(host -> hosts.put(host.id(), host));
        Set<String> named = setup.platform.namedServers(setup.inventory, terminal);
        Set<String> servers = observer.knownServers().with(named);
        servers.addAll(hosts.keySet());
        if (servers.isEmpty()) {
            list.fail(
                    "No server is seen. Check the preset, the queries or the mapping, and that the exporters or collectors run");
        }
        named.stream()
                .filter(server -> !servers.contains(server))
                .forEach(
                        server -> list.warn(
                                server + " is named, but " + chosen.driver().flag()
                                        + " has no such server. Correct or remove the name in --members, --bmc, --paired-bmc, --wake-on-lan, --ssh-shutdown or --servers"));
        new TreeSet<>(settings.getServers().keySet())
                .stream()
                        .filter(server -> !servers.contains(server))
                        .forEach(
                                server -> list.warn(
                                        "The settings name " + server
                                                + " under servers, and there is no such server, so its rules hold for none. Correct the name"));
        Inventory inventory = setup.inventory(terminal);
        ServerNotes notes = new ServerNotes(Journal.snapshot(setup.stateFolder()));
        SleepProspects prospects = new ServerCheck(chosen, hosts, inventory, notes, list).run(servers);
        prospects.under(settings).ifPresent(list::concludeWith);
        if (!setup.platform.bmcOptions.limited()
                && servers.stream()
                        .anyMatch(server -> observer.bmcAddress(server).isPresent())) {
            list.warn(
                    "The BMC account goes to any address that a node's annotation names, and a kubelet can change its own node. List the BMCs' hosts in --allowed-bmc-hosts");
        }
        DuplicateGuests.in(hosts.values())
                .forEach((guest, on) ->
                        list.add(Finding.of(Finding.Severity.FAIL, "", DuplicateGuests.problem(guest, on))));
        observer.scheduler()
                .ifPresentOrElse(
                        scheduler -> report(scheduler.review(), prospects, settings),
                        () -> hosts.values()
                                .forEach(host ->
                                        host.activeGuests().forEach(guest -> checkGuest(guest, host, servers.size()))));
        setup.platform
                .drivers
                .unknowns
                .unknowns()
                .unmet()
                .forEach(name -> list.warn(
                        "--accept-unknown names " + name + ", which nothing here has. Correct or remove that name"));
    }

    private void report(GuestReview review, SleepProspects prospects, Settings settings) {
        review.findings().forEach(list::add);
        if (!review.section().isEmpty()) {
            List<String> lines = new ArrayList<>(List.of(
                    "This section of " + ServiceFile.NAME
                            + " would free more guests. Remove the lines that you do not accept.",
                    ""));
            lines.addAll(review.section());
            lines.add("");
            prospects
                    .with(review.withSection())
                    .under(settings)
                    .ifPresent(outlook -> lines.add(outlook.headline("With it")));
            review.risks().forEach(risk -> lines.add("  Risk: " + risk + "."));
            list.suggest(lines);
        }
    }

    private void checkGuest(GuestReading guest, HostReading host, int servers) {
        guest.obstacleAmong(servers - 1)
                .ifPresent(obstacle -> list.add(Finding.of(
                        Finding.Severity.NOTE, guest.id() + " on " + host.id() + " cannot move: ", obstacle)));
    }
}
