package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ServerProfile;
import io.lowtide.config.Inventory;
import io.lowtide.model.Units;
import io.lowtide.platform.ClusterHistory;
import io.lowtide.replay.outlook.SleepProspects;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;

/** A what-if's input from a platform's own history: its servers, its guests with their rules, and their demand. */
public record PlatformTrace(
        Trace trace,
        List<ServerProfile> servers,
        List<AppLoad> apps,
        Map<String, String> placement,
        SleepProspects prospects) {
    private static final int USUAL_STEP_SECONDS = 300;

    /** The inventory is the operator's own, and comes before what the platform says. */
    public static PlatformTrace read(
            ClusterHistory history, Inventory inventory, Duration last, TraceOptions options, Consumer<String> notes) {
        PlatformInventory present = history.present()
                .map(now -> new PlatformInventory(now.hosts(), now.rules(), inventory, notes))
                .orElse(null);
        Samples samples = new Samples(options, notes, new SortedSamples(Trace.RUN_LENGTH));
        samples.layout = history.platform().toLowerCase(Locale.ROOT);
        try {
            HistorySink sink = new HistorySink(samples, history.place(), inventory, present);
            history.read(
                    last, Duration.ofSeconds(requireNonNullElse(options.intervalSeconds(), USUAL_STEP_SECONDS)), sink);
            Trace trace = new Trace(Format.JSONL, samples, history.place());
            if (present == null) {
                return new PlatformTrace(trace, sink.servers(), List.of(), Map.of(), new SleepProspects());
            }
            if (history.onlyPresent()) {
                notes.accept(
                        "This is the cluster at one moment, held for the whole span. It shows no peak, so expect less saving than shown.");
            } else {
                noteLimits(history.platform(), trace.intervalSeconds(), notes);
            }
            samples.noteCoreMhz();
            return present.with(trace);
        } catch (RuntimeException e) {
            samples.sorted.close();
            throw e;
        }
    }

    private static void noteLimits(String platform, int stepSeconds, Consumer<String> notes) {
        notes.accept(platform + " has that span as means over " + Units.minutes(1000L * stepSeconds)
                + " each. Coarse samples hide peaks, so "
                + (stepSeconds > USUAL_STEP_SECONDS
                        ? "expect more overload and less saving than shown. A shorter --last is finer."
                        : "overload may be somewhat more than shown."));
        notes.accept(platform + " keeps no history of placement, so the guests that run now start where they are now.");
    }
}
