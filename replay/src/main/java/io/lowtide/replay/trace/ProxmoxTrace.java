package io.lowtide.replay.trace;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ServerProfile;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.Inventory;
import io.lowtide.config.text.Row;
import io.lowtide.config.text.Source;
import io.lowtide.leader.state.Units;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.proxmox.ProxmoxApi;
import io.lowtide.platform.proxmox.ProxmoxHistory;
import io.lowtide.platform.proxmox.ProxmoxObserver;
import io.lowtide.platform.proxmox.ProxmoxOptions;
import io.lowtide.platform.proxmox.ProxmoxReview;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** A what-if's input from a Proxmox cluster: its nodes, its running guests with their rules, and their history. */
public record ProxmoxTrace(
        Trace trace, List<ServerProfile> servers, List<AppLoad> apps, Map<String, String> placement) {
    private static final int COARSE_SECONDS = 300;

    /** The inventory is the operator's own, and comes before what Proxmox says. */
    public static ProxmoxTrace read(
            ProxmoxApi api,
            boolean restartContainers,
            Inventory inventory,
            Duration last,
            TraceOptions options,
            Consumer<String> notes) {
        ProxmoxReview review = new ProxmoxReview(api);
        review.missingRight(false, false).ifPresent(cause -> {
            throw new UnreachableException("cannot use Proxmox at " + api.url() + ": " + cause);
        });
        if (review.rebalancing()) {
            notes.accept(ProxmoxReview.REBALANCING);
        }
        ProxmoxObserver observer = new ProxmoxObserver(api, ProxmoxOptions.live(restartContainers));
        List<HostReading> hosts = observer.readThoroughly();
        PlatformInventory found = new PlatformInventory(hosts, observer.rules(), inventory, notes);
        Samples samples = new Samples(options, notes, new SortedSamples(Trace.RUN_LENGTH));
        Row place = new Row(new Source("", api.url(), InputStream::nullInputStream), 1, List.of());
        try {
            new ProxmoxHistory(api)
                    .read(
                            found.placement().keySet(),
                            last,
                            (guest, timeMs, cores) -> samples.add(
                                    samples.series(guest, place),
                                    timeMs,
                                    Double.NaN,
                                    cores * found.coreMhzOf(guest),
                                    "",
                                    place));
            Trace trace = new Trace(Format.PROXMOX, samples, api.url());
            int seconds = trace.intervalSeconds();
            notes.accept("Proxmox has that span as means over " + Units.minutes(1000L * seconds)
                    + " each. Coarse samples hide peaks, so "
                    + (seconds > COARSE_SECONDS
                            ? "expect more overload and less saving than shown. A shorter --last is finer."
                            : "overload may be somewhat more than shown."));
            notes.accept("Proxmox keeps no history of placement, so the guests that run now start where they are now.");
            samples.noteCoreMhz();
            return new ProxmoxTrace(trace, found.servers(), found.apps(), found.placement());
        } catch (RuntimeException e) {
            samples.sorted.close();
            throw e;
        }
    }
}
