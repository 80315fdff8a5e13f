package io.lowtide.service.options;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Source;
import io.lowtide.console.feed.StatusCache;
import io.lowtide.console.http.ServerCertificate;
import io.lowtide.console.routes.ClusterLog;
import io.lowtide.console.routes.Health;
import io.lowtide.console.routes.StatusServer;
import io.lowtide.console.signin.Sessions;
import io.lowtide.console.signin.UsersFile;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.embedded.Loopback;
import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Optional;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where the status page listens, and who may act through it. */
public final class PageOptions {
    /** The name of the users' file in a data folder. */
    public static final String USERS = "users";

    private static final int MOST_PEM_CHARS = 1 << 20;

    @Option(
            names = "--status-port",
            paramLabel = "PORT",
            description = "The port of the status page, metrics and health routes; 0 picks a free one. Default: 8080.")
    private int port = 8080;

    @Option(
            names = "--status-address",
            paramLabel = "ADDRESS",
            description = "The address that it listens on. Reading needs no sign-in. Default: loopback.")
    private String address = Loopback.HOST;

    @Option(
            names = "--status-users",
            paramLabel = "FILE",
            description =
                    "Who may act through the page, as 'lowtide passwd' writes it. Default: users in the data folder.")
    private @Nullable Path users;

    @Option(
            names = "--status-certificate",
            paramLabel = "PEM",
            description = "Serves HTTPS with this certificate and its chain. Off loopback, acting needs it.")
    private @Nullable Path certificate;

    @Option(names = "--status-key", paramLabel = "PEM", description = "The certificate's private key.")
    private @Nullable Path key;

    /** Keeps the users' file in the data folder, unless another file was named. */
    public void keepUsersIn(Path dataFolder) {
        users = requireNonNullElse(users, dataFolder.resolve(USERS));
    }

    public Optional<Path> usersFile() {
        return Optional.ofNullable(users);
    }

    /** Throws {@link InputException} for files that cannot be used. */
    public Optional<ServerCertificate> certificate() {
        Subcommand.require((certificate == null) == (key == null), "give both --status-certificate and --status-key");
        if (certificate == null || key == null) {
            return Optional.empty();
        }
        try {
            return Optional.of(new ServerCertificate(
                    Source.of(certificate).wholeText(MOST_PEM_CHARS),
                    Source.of(key).wholeText(MOST_PEM_CHARS)));
        } catch (ConfigException e) {
            throw new InputException(certificate + " and " + key, String.valueOf(e.getMessage()));
        }
    }

    StatusServer open(StatusCache cache, Health health, ClusterLog log) throws IOException {
        LeaderRuntime.checkPort(port, "--status-port");
        InetSocketAddress socket = new InetSocketAddress(address, port);
        Subcommand.require(!socket.isUnresolved(), "--status-address is no address of this machine");
        try {
            return new StatusServer(
                    socket,
                    cache,
                    health,
                    log,
                    usersFile()
                            .map(file -> new Sessions(new UsersFile(file), System::nanoTime))
                            .orElse(null),
                    certificate().orElse(null));
        } catch (BindException e) {
            throw new BindException("cannot listen on " + address + ":" + port + " (" + e.getMessage()
                    + "); choose another --status-port");
        }
    }

    String url(StatusServer server) {
        return (certificate == null ? "http://" : "https://") + address + ":" + server.port();
    }
}
