package io.lowtide.platform.hooks;

import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.HostRules;
import io.lowtide.platform.Listing;
import io.lowtide.platform.Subprocess;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;

/** Takes each server's list of guests from its hypervisor, through the guests hook, and only their use from monitoring. */
public final class HookVerifiedObserver implements ClusterObserver {
    private static final int MOST_AT_ONCE = 32;

    private final ClusterObserver monitoring;
    private final Hooks hooks;

    public HookVerifiedObserver(ClusterObserver monitoring, Hooks hooks) {
        this.monitoring = monitoring;
        this.hooks = hooks;
    }

    @Override
    public List<HostReading> read() {
        return verify(monitoring.read());
    }

    @Override
    public List<HostReading> inspect(Set<String> serverIds) {
        return verify(monitoring.inspect(serverIds));
    }

    @Override
    public Map<String, HostRules> rules() {
        return monitoring.rules();
    }

    private List<HostReading> verify(List<HostReading> hosts) {
        Semaphore slots = new Semaphore(MOST_AT_ONCE);
        List<CompletableFuture<HostReading>> answers = new ArrayList<>();
        for (HostReading host : hosts) {
            slots.acquireUninterruptibly();
            answers.add(hooks.query(Hook.GUESTS, host.id())
                    .thenApply(ended -> merge(host, ended))
                    .whenComplete((reading, failure) -> slots.release()));
        }
        return answers.stream().map(CompletableFuture::join).toList();
    }

    private HostReading merge(HostReading host, Subprocess.Ended ended) {
        if (ended.failure() != null) {
            return host.with(host.guests(), Listing.doubted("its guests cannot be listed: " + hooks.describe(ended)));
        }
        Map<String, GuestReading> guests = new LinkedHashMap<>();
        for (String line :
                ended.output().lines().filter(text -> !text.isBlank()).toList()) {
            String[] cells = line.strip().split("\t", 2);
            String id = cells[0].strip();
            Optional<GuestReading> monitored = host.guest(id);
            GuestState state = cells.length > 1
                    ? state(cells[1])
                    : monitored
                            .filter(GuestReading::active)
                            .map(GuestReading::state)
                            .orElse(GuestState.RUNNING);
            guests.put(
                    id, monitored.orElse(GuestReading.running(id, null, 0, 0)).in(state));
        }
        // A guest that only monitoring shows is kept, since a hook that leaves guests out must not empty a server.
        host.guests().forEach(guest -> guests.putIfAbsent(guest.id(), guest));
        return host.with(List.copyOf(guests.values()), Listing.VERIFIED);
    }

    /** Any word but those for a stopped or running guest stands for one that holds memory and must not be moved. */
    private static GuestState state(String word) {
        return switch (word.strip().toLowerCase(Locale.ROOT)) {
            case "stopped", "shut off", "shutoff" -> GuestState.STOPPED;
            case "running", "active" -> GuestState.RUNNING;
            default -> GuestState.PAUSED;
        };
    }

    @Override
    public void close() {
        monitoring.close();
    }
}
