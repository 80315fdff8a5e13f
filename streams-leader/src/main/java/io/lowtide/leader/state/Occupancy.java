package io.lowtide.leader.state;

import io.lowtide.model.DemandHistory;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a server holds and awaits, as it is or as it would be. It works each sum out on first use, and is good until the server next changes. */
public final class Occupancy {
    private final Server server;
    private final List<App> held;

    private final List<App> awaited;

    private @Nullable Load load;
    private @Nullable Resources needs;
    private @Nullable Resources free;
    private int @Nullable [] pastMhz;

    public Occupancy(Server server, List<App> held, List<App> awaited) {
        this.server = server;
        this.held = held;
        this.awaited = awaited;
    }

    /** With more applications on their way, which have these needs. */
    public Occupancy plus(List<App> apps, Resources theirNeeds) {
        List<App> more = new ArrayList<>(awaited);
        more.addAll(apps);
        Occupancy next = new Occupancy(server, held, more);
        next.free = free().minus(theirNeeds.withDisks(apps, server));
        return next;
    }

    public Occupancy minus(Collection<App> apps) {
        return new Occupancy(server, without(held, apps), without(awaited, apps));
    }

    private static List<App> without(List<App> all, Collection<App> gone) {
        List<App> left = new ArrayList<>(all);
        left.removeAll(gone);
        return left;
    }

    /** A copy for when only forecasts have changed. It keeps the sums of resources, which do not depend on them. */
    Occupancy withoutForecasts() {
        Occupancy next = new Occupancy(server, held, awaited);
        next.needs = needs;
        next.free = free;
        return next;
    }

    public Server server() {
        return server;
    }

    public List<App> awaited() {
        return awaited;
    }

    public boolean awaitsAny() {
        return !awaited.isEmpty();
    }

    public boolean vacant() {
        return held.isEmpty() && awaited.isEmpty();
    }

    /** Those that it holds and those that it awaits. */
    public List<App> apps() {
        return awaitsAny() ? Stream.concat(held.stream(), awaited().stream()).toList() : held;
    }

    /** With the server's own use. */
    public Load load() {
        if (load == null) {
            load = Load.steady(server.reports().hostCpuMhz()).plusAll(awaited()).plusAll(held);
        }
        return load;
    }

    public Resources needs() {
        if (needs == null) {
            needs = Resources.neededBy(apps());
        }
        return needs;
    }

    /** Negative for a resource of which too much is taken. */
    public Resources free() {
        if (free == null) {
            free = Resources.limitsOf(server).minus(needs().withDisks(awaited(), server));
        }
        return free;
    }

    /** The summed histories of what stays or comes, laid out as {@link DemandHistory#addTo} does. Not to be changed. */
    public int[] pastMhz() {
        if (pastMhz == null) {
            pastMhz = server.load()
                    .historySum()
                    .of(Stream.concat(held.stream().filter(app -> app.destination() == server), awaited().stream())
                            .map(App::history)
                            .toList());
        }
        return pastMhz;
    }
}
