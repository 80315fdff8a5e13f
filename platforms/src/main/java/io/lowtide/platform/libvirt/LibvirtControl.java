package io.lowtide.platform.libvirt;

import io.lowtide.platform.CommandResult;
import io.lowtide.platform.DaemonThreads;
import io.lowtide.platform.GuestControl;
import io.lowtide.platform.GuestState;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Starts and live-migrates libvirt domains. Each command has a thread and a connection of its own. Thread-safe. */
public final class LibvirtControl implements GuestControl {
    private static final Logger LOG = LoggerFactory.getLogger(LibvirtControl.class);
    private static final Duration JOB_POLL = Duration.ofMillis(500);

    /** How often a source that cannot be reached is tried again, before its migration is given up on. */
    private static final int MOST_RECONNECTS = 5;

    private final LibvirtApi api = LibvirtLibrary.load();
    private final LibvirtHosts hosts;

    public LibvirtControl(LibvirtHosts hosts) {
        this.hosts = hosts;
    }

    @Override
    public CompletableFuture<CommandResult> migrate(String jobId, String guest, String source, String target) {
        if (LibvirtHosts.hostName(hosts.peerUri(target)).isEmpty()) {
            return CommandResult.refusal(
                    source + " cannot reach " + target + " by its URI; give one that it can with --libvirt-peer");
        }
        return run(source, connection -> migrate(connection, guest, source, hosts.peerUri(target)));
    }

    /** The target is known only by its URI, which is given as CLUSTER/SERVER among the peers. */
    @Override
    public CompletableFuture<CommandResult> handOver(
            String jobId, String guest, String source, String cluster, String target) {
        String uri = hosts.peerUris().get(cluster + "/" + target);
        return uri == null
                ? CommandResult.refusal(
                        "the agent has no URI for it; give one with --libvirt-peer " + cluster + "/" + target + "=URI")
                : run(source, connection -> {
                    boolean autostart = connection.autostartDomains().contains(guest);
                    CommandResult result = migrate(connection, guest, source, uri);
                    if (autostart && result instanceof CommandResult.Succeeded) {
                        setAutostartElsewhere(guest, uri, cluster + "/" + target);
                    }
                    return result;
                });
    }

    /** Within a cluster, the agent sets the flag when it sees the guest arrive. It cannot see an arrival in another cluster. */
    private void setAutostartElsewhere(String guest, String uri, String target) {
        try (LibvirtConnection connection = new LibvirtConnection(api, uri, true)) {
            connection.setAutostart(guest, true);
        } catch (LibvirtException e) {
            LOG.warn(
                    "{} has lost its autostart flag. Run 'virsh autostart' for it on {}: {}",
                    guest,
                    target,
                    e.getMessage());
        }
    }

    private CommandResult migrate(LibvirtConnection connection, String guest, String source, String targetUri) {
        // The guest may have been paused since the agent looked.
        if (connection.state(guest) != GuestState.RUNNING) {
            return new CommandResult.Refused(guest + " is not running", true);
        }
        try {
            connection.migrate(guest, targetUri);
            return CommandResult.success();
        } catch (LibvirtException e) {
            // If only this connection was lost, the migration goes on without it.
            awaitJobEnd(guest, source);
            return new CommandResult.Failed(String.valueOf(e.getMessage()), e.guestCannotMigrate());
        }
    }

    @Override
    public CompletableFuture<CommandResult> setAutostart(String guest, String server, boolean autostart) {
        return run(server, connection -> {
            connection.setAutostart(guest, autostart);
            return CommandResult.success();
        });
    }

    @Override
    public CompletableFuture<CommandResult> rejoinMigration(String guest, String source) {
        return CompletableFuture.supplyAsync(
                () -> {
                    awaitJobEnd(guest, source);
                    return CommandResult.success();
                },
                DaemonThreads.POOL);
    }

    private void awaitJobEnd(String guest, String source) {
        for (int tries = 0; tries < MOST_RECONNECTS; tries++) {
            try (LibvirtConnection connection = connect(source)) {
                while (connection.state(guest) != GuestState.STOPPED && connection.hasJob(guest)) {
                    LockSupport.parkNanos(JOB_POLL.toNanos());
                }
                return;
            } catch (LibvirtException e) {
                if (e.noSuchDomain()) {
                    return;
                }
                LockSupport.parkNanos(JOB_POLL.toNanos());
            }
        }
    }

    @Override
    public void abortMigration(String guest, String source) {
        DaemonThreads.POOL.execute(() -> {
            try (LibvirtConnection connection = connect(source)) {
                connection.abortJob(guest);
            } catch (LibvirtException e) {
                LOG.warn("The migration of {} could not be aborted: {}", guest, e.getMessage());
            }
        });
    }

    @Override
    public CompletableFuture<CommandResult> start(String jobId, String guest, String server) {
        return run(server, connection -> {
            connection.start(guest);
            return CommandResult.success();
        });
    }

    @Override
    public boolean restartsGuests() {
        return true;
    }

    /** A definition that the server has already may be from before a change of disks, so it is not used. */
    @Override
    public CompletableFuture<CommandResult> restart(
            String jobId, String guest, String server, @Nullable String definition) {
        if (definition == null) {
            return CompletableFuture.completedFuture(new CommandResult.Refused(
                    "the agent has kept no definition of it; it keeps those of running guests from the trust 'move' on",
                    true));
        }
        return run(server, connection -> {
            connection.define(definition);
            connection.start(guest);
            return CommandResult.success();
        });
    }

    @Override
    public boolean startsOnlyStoppedGuests() {
        return true;
    }

    private CompletableFuture<CommandResult> run(String server, Function<LibvirtConnection, CommandResult> command) {
        return CompletableFuture.supplyAsync(
                () -> {
                    try (LibvirtConnection connection = connect(server)) {
                        return command.apply(connection);
                    } catch (LibvirtException e) {
                        return new CommandResult.Failed(String.valueOf(e.getMessage()), e.noSuchDomain());
                    }
                },
                DaemonThreads.POOL);
    }

    private LibvirtConnection connect(String server) {
        String uri = hosts.uris().get(server);
        // Given no URI, libvirt would pick a hypervisor by itself.
        if (uri == null) {
            throw new LibvirtException(0, server + " is not among the hosts of --libvirt");
        }
        return new LibvirtConnection(api, uri, true);
    }
}
