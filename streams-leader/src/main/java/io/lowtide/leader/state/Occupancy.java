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

    /** It awaits what {@link #earlier} awaits, and these too. Adding an application thus copies no list. */
    private final List<App> added;

    private final @Nullable Occupancy earlier;

    private @Nullable Load load;
    private @Nullable Resources needs;
    private @Nullable Resources free;
    private int @Nullable [] pastMhz;

    public Occupancy(Server server, List<App> held, List<App> awaited) {
        this(server, held, awaited, null);
    }

    private Occupancy(Server server, List<App> held, List<App> added, @Nullable Occupancy earlier) {
        this.server = server;
        this.held = held;
        this.added = added;
        this.earlier = earlier;
    }

    /** With more applications on their way, which have these needs. */
    public Occupancy plus(List<App> apps, Resources theirNeeds) {
        Occupancy next = new Occupancy(server, held, apps, this);
        next.free = free().minus(theirNeeds.withDisks(apps, server));
        return next;
    }

    public Occupancy minus(Collection<App> apps) {
        return new Occupancy(
                server,
                held.stream().filter(app -> !apps.contains(app)).toList(),
                awaited().stream().filter(app -> !apps.contains(app)).toList());
    }

    /** A copy for when only forecasts have changed. It keeps the sums of resources, which do not depend on them. */
    Occupancy withoutForecasts() {
        Occupancy next = new Occupancy(server, held, added, earlier);
        next.needs = needs;
        next.free = free;
        return next;
    }

    public Server server() {
        return server;
    }

    public List<App> awaited() {
        if (earlier == null) {
            return added;
        }
        List<App> awaited = new ArrayList<>();
        for (Occupancy part = this; part != null; part = part.earlier) {
            awaited.addAll(0, part.added);
        }
        return awaited;
    }

    public boolean awaitsAny() {
        return !added.isEmpty();
    }

    public boolean vacant() {
        return held.isEmpty() && added.isEmpty();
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
            pastMhz = DemandHistory.sum(Stream.concat(
                            held.stream().filter(app -> app.destination() == server), awaited().stream())
                    .map(App::history)
                    .toList());
        }
        return pastMhz;
    }
}
