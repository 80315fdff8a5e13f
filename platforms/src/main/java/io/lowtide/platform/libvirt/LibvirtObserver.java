package io.lowtide.platform.libvirt;

import io.lowtide.client.UnreachableException;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.CpuRates;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.HostReading;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.kafka.common.errors.InterruptException;
import org.jspecify.annotations.Nullable;
import org.libvirt.Connect;
import org.libvirt.Domain;
import org.libvirt.DomainInfo;
import org.libvirt.LibvirtException;
import org.libvirt.NodeInfo;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The running domains of some libvirt hosts, over read-only connections. A host that hangs holds up no other. */
public final class LibvirtObserver implements ClusterObserver {
    private static final Logger LOG = LoggerFactory.getLogger(LibvirtObserver.class);
    private static final Duration PATIENCE = Duration.ofSeconds(10);

    private final List<Link> links = new ArrayList<>();
    private final ExecutorService threads = Executors.newCachedThreadPool(task -> {
        Thread thread = new Thread(task, "lowtide-libvirt");
        thread.setDaemon(true);
        return thread;
    });

    /** The URIs are by the name of their server. */
    public LibvirtObserver(Map<String, String> uris) {
        try {
            // Without a callback, libvirt prints each error to the terminal as well.
            Connect.setErrorCallback(Link.SILENCE);
        } catch (LibvirtException | LinkageError e) {
            throw new UnreachableException("cannot load the libvirt library; install it (libvirt0 on Debian)");
        }
        uris.forEach((serverId, uri) -> links.add(new Link(serverId, uri)));
    }

    @Override
    public List<HostReading> read() {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        List<Link> asked = links.stream().filter(link -> link.answer.isDone()).toList();
        asked.forEach(link -> link.answer = CompletableFuture.supplyAsync(link::read, threads));
        List<HostReading> hosts = new ArrayList<>();
        for (Link link : asked) {
            try {
                link.answer
                        .get(Math.max(0, deadline - System.nanoTime()), TimeUnit.NANOSECONDS)
                        .ifPresent(hosts::add);
            } catch (TimeoutException | ExecutionException e) {
                LOG.warn("libvirt on {} does not answer", link.serverId);
            } catch (InterruptedException e) {
                throw new InterruptException(e);
            }
        }
        return hosts;
    }

    @Override
    public void close() {
        links.stream().filter(link -> link.answer.isDone()).forEach(Link::disconnect);
        threads.shutdownNow();
    }

    private static final class Link {
        static final org.libvirt.jna.Libvirt.VirErrorCallback SILENCE = (data, error) -> {};

        final String serverId;
        final String uri;
        final CpuRates rates = new CpuRates();
        CompletableFuture<Optional<HostReading>> answer = CompletableFuture.completedFuture(Optional.empty());
        private @Nullable Connect connection;
        private boolean failing;

        Link(String serverId, String uri) {
            this.serverId = serverId;
            this.uri = uri;
        }

        /** A list that lacks a domain would hide its load, so any failure drops the whole reading. */
        Optional<HostReading> read() {
            try {
                Connect open = connection == null ? new Connect(uri, true) : connection;
                connection = open;
                rates.begin(System.nanoTime());
                List<GuestReading> apps = new ArrayList<>();
                for (int id : open.listDomains()) {
                    Domain domain = open.domainLookupByID(id);
                    try {
                        DomainInfo info = domain.getInfo();
                        Double used = info.cpuTime <= 0
                                ? null
                                : rates.cores(Integer.toString(id), (double) info.cpuTime / 1e9);
                        apps.add(new GuestReading(domain.getName(), used, info.nrVirtCpu, (double) info.maxMem / 1024));
                    } finally {
                        domain.free();
                    }
                }
                NodeInfo node = open.nodeInfo();
                failing = false;
                return Optional.of(new HostReading(serverId, node.cpus, (double) node.memory / 1024, apps));
            } catch (LibvirtException e) {
                if (!failing) {
                    LOG.warn(
                            "libvirt on {} cannot be read: {}",
                            serverId,
                            String.valueOf(e.getMessage()).replace(uri, "its URI"));
                }
                failing = true;
                disconnect();
                return Optional.empty();
            }
        }

        void disconnect() {
            try {
                if (connection != null) {
                    connection.close();
                }
            } catch (LibvirtException e) {
                LOG.debug("The connection to {} was broken already", serverId);
            }
            connection = null;
        }
    }
}
