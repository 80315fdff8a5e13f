package io.lowtide.platform.hooks;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.ForwardingObserver;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Listing;
import io.lowtide.platform.Subprocess;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;

/** Adds to each server's list what the guests hook prints. The hook can add guests and doubt, and removes neither. */
public final class HookVerifiedObserver extends ForwardingObserver {
    private static final int MOST_AT_ONCE = 32;

    private final Hooks hooks;

    /** By server whose hook has run out of time, its latest run. Waiting for it at each reading would silence all the others. */
    private final Map<String, Hanging> hanging = new ConcurrentHashMap<>();

    private record Hanging(Subprocess.Ended timeout, CompletableFuture<Subprocess.Ended> retry) {}

    public HookVerifiedObserver(ClusterObserver monitoring, Hooks hooks) {
        super(monitoring);
        this.hooks = hooks;
    }

    @Override
    protected List<HostReading> amend(List<HostReading> hosts) {
        Semaphore slots = new Semaphore(MOST_AT_ONCE);
        List<CompletableFuture<HostReading>> answers = new ArrayList<>();
        for (HostReading host : hosts) {
            slots.acquireUninterruptibly();
            answers.add(query(host.id())
                    .thenApply(ended -> merge(host, ended))
                    .whenComplete((reading, failure) -> slots.release()));
        }
        return answers.stream().map(CompletableFuture::join).toList();
    }

    /** A hook that has hung counts as failed, and is run again in the background, until it ends in time once more. */
    private CompletableFuture<Subprocess.Ended> query(String serverId) {
        Hanging last = hanging.get(serverId);
        if (last != null && !last.retry().isDone()) {
            return CompletableFuture.completedFuture(last.timeout());
        }
        if (last != null && last.retry().join().timedOut()) {
            retryInBackground(serverId, last.timeout());
            return CompletableFuture.completedFuture(last.timeout());
        }
        hanging.remove(serverId);
        return hooks.query(Hook.GUESTS, serverId).thenApply(ended -> {
            if (ended.timedOut()) {
                retryInBackground(serverId, ended);
            }
            return ended;
        });
    }

    private void retryInBackground(String serverId, Subprocess.Ended timeout) {
        hanging.put(serverId, new Hanging(timeout, hooks.query(Hook.GUESTS, serverId)));
    }

    private HostReading merge(HostReading host, Subprocess.Ended ended) {
        if (ended.failure() != null) {
            return host.with(host.guests(), Listing.doubted("its guests cannot be listed: " + hooks.describe(ended)));
        }
        Map<String, GuestReading> guests = new LinkedHashMap<>();
        for (String line :
                ended.output().lines().filter(text -> !text.isBlank()).toList()) {
            String[] cells = line.strip().split("\t", 2);
            String word = cells.length > 1 ? cells[1].strip().toLowerCase(Locale.ROOT) : "running";
            String id = cells[0].strip();
            GuestReading known = requireNonNullElse(
                    guests.get(id),
                    host.guest(id)
                            .orElse(GuestReading.running(id, null, 0, 0)
                                    .in(GuestState.STOPPED)
                                    .withAutostart(null)));
            // Either source may be wrong, so the more restrictive of the two states counts.
            boolean hookRestrictsMore = !known.active() || state(word) == GuestState.PAUSED;
            guests.put(
                    id,
                    known.in(hookRestrictsMore ? state(word) : known.state())
                            .withAutostart(word.equals("autostart") ? Boolean.TRUE : known.autostartFlag()));
        }
        host.guests().forEach(guest -> guests.putIfAbsent(guest.id(), guest));
        return host.with(
                List.copyOf(guests.values()), host.listing().doubt() == null ? Listing.VERIFIED : host.listing());
    }

    /** Any word other than "stopped" or "running" and their synonyms means a guest that holds memory and must not move. */
    private static GuestState state(String word) {
        return switch (word) {
            case "stopped", "shut off", "shutoff", "autostart" -> GuestState.STOPPED;
            case "running", "active" -> GuestState.RUNNING;
            default -> GuestState.PAUSED;
        };
    }
}
