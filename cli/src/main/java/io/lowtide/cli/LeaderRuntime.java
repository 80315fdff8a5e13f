package io.lowtide.cli;

import static java.util.Objects.requireNonNull;

import io.lowtide.cli.embedded.Loopback;
import io.lowtide.client.Connection;
import io.lowtide.leader.status.StatusCache;
import io.lowtide.leader.status.StatusFeed;
import io.lowtide.leader.status.StatusServer;
import io.lowtide.leader.topology.LeaderService;
import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;

/** A leader with its status page. */
final class LeaderRuntime {
    @Option(
            names = "--status-port",
            paramLabel = "PORT",
            description = "The port of the status page, metrics and health routes; 0 picks a free one. Default: 8080.")
    private int port = 8080;

    @Option(
            names = "--status-address",
            paramLabel = "ADDRESS",
            description = "The address that it listens on. It has no sign-in. Default: loopback.")
    private String address = Loopback.HOST;

    @Option(
            names = "--health-only",
            description = "Serves the health routes, and does not follow the topics for the page and metrics.")
    private boolean healthOnly;

    @Option(
            names = "--threads",
            paramLabel = "COUNT",
            description = "Stream threads. Each leads the clusters of some partitions. Default: 1.")
    private int threads = 1;

    @Option(
            names = "--partitions",
            paramLabel = "COUNT",
            description = "For topics that have to be created. It cannot be changed later. Default: 4.")
    private int partitions = 4;

    static void checkPort(int number, String option) {
        Subcommand.require(number >= 0 && number <= 65_535, option + " must be from 0 to 65535");
    }

    /** Runs until the process is stopped. */
    int serve(Connection connection, Terminal terminal, OpenResources resources) throws IOException {
        checkPort(port, "--status-port");
        Subcommand.require(
                threads >= 1 && threads <= 1000 && partitions >= 1 && partitions <= 1000,
                "--threads and --partitions must be from 1 to 1000");
        InetSocketAddress socket = new InetSocketAddress(address, port);
        Subcommand.require(!socket.isUnresolved(), "--status-address is no address of this machine");
        StatusCache cache = new StatusCache();
        AtomicReference<Optional<LeaderService>> started = new AtomicReference<>(Optional.empty());
        StatusServer page;
        try {
            page = resources.add(new StatusServer(
                    socket,
                    cache,
                    () -> requireNonNull(started.get())
                            .map(LeaderService::alive)
                            .orElse(true),
                    () -> requireNonNull(started.get())
                            .map(LeaderService::ready)
                            .orElse(false)));
        } catch (BindException e) {
            throw new BindException("cannot listen on " + address + ":" + port + " (" + e.getMessage()
                    + "); choose another --status-port");
        }
        LeaderService leader =
                resources.add(new LeaderService(connection, partitions, Map.of("num.stream.threads", threads)));
        started.set(Optional.of(leader));
        if (!healthOnly) {
            resources.add(new StatusFeed(connection, cache));
        }
        leader.awaitRunning();
        terminal.result("Status page      http://" + address + ":" + page.port());
        terminal.result("Lowtide is ready. Ctrl-C stops it.");
        leader.awaitEnd();
        return ExitCode.OK;
    }
}
