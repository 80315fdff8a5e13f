package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Decision;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.Settings;
import io.lowtide.avro.Tick;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Row;
import io.lowtide.config.text.Source;
import io.lowtide.config.text.Sources;
import io.lowtide.event.AvroModel;
import io.lowtide.event.Defaults;
import io.lowtide.event.EventCheck;
import io.lowtide.event.InvalidEventException;
import io.lowtide.leader.core.Leader;
import io.lowtide.serde.BoundedDecoder;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.apache.avro.file.CodecFactory;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.io.Decoder;
import org.apache.avro.specific.SpecificDatumReader;
import org.jspecify.annotations.Nullable;

/** A cluster's events in an Avro container file. */
public final class Recording {
    private final Path file;
    private final Map<String, ServerProfile> servers = new TreeMap<>();
    private final Map<String, AppLoad> traits = new TreeMap<>();
    private Settings settings = Defaults.settings();
    private long clockMs = -1;

    /** What a simulation needs of a recording. The settings are the last that were recorded. */
    public record Demand(Trace trace, List<ServerProfile> servers, List<AppLoad> apps, Settings settings) {}

    public Recording(Path file) {
        this.file = file;
    }

    public static boolean isRecording(Path file) {
        return Sources.startsWith(file, "Obj\1");
    }

    public static DataFileWriter<ClusterEvent> writer(OutputStream out) throws IOException {
        return new DataFileWriter<ClusterEvent>(AvroModel.writer(ClusterEvent.getClassSchema()))
                .setCodec(CodecFactory.deflateCodec(6))
                .create(ClusterEvent.getClassSchema(), out);
    }

    /** Hands over each event in order. */
    public void read(Consumer<ClusterEvent> handler) {
        long count = 0;
        try (DataFileReader<ClusterEvent> events = open()) {
            for (ClusterEvent event = next(events, count); event != null; event = next(events, count)) {
                count++;
                handler.accept(event);
            }
            if (events.previousSync() != Files.size(file)) {
                throw damaged(count);
            }
        } catch (IOException e) {
            throw InputException.of(file.toString(), e);
        }
    }

    private DataFileReader<ClusterEvent> open() {
        try {
            return new DataFileReader<>(
                    file.toFile(), new SpecificDatumReader<>(null, ClusterEvent.getClassSchema(), AvroModel.get()) {
                        @Override
                        public ClusterEvent read(@Nullable ClusterEvent reuse, Decoder in) throws IOException {
                            return super.read(null, BoundedDecoder.over(in));
                        }
                    });
        } catch (IOException | RuntimeException | OutOfMemoryError e) {
            throw damaged(0);
        }
    }

    /** A damaged length can claim any amount of memory, which fails before it is used. */
    private @Nullable ClusterEvent next(DataFileReader<ClusterEvent> events, long count) {
        try {
            return events.hasNext() ? events.next() : null;
        } catch (RuntimeException | OutOfMemoryError | NoClassDefFoundError e) {
            throw damaged(count);
        }
    }

    private InputException damaged(long count) {
        return new InputException(
                file + ", event " + (count + 1),
                "the file is cut short, damaged, or not a recording of Lowtide's events");
    }

    /** Runs a leader over the events. It passes over those that the live one sent to the dead letters. */
    public long rerun(Consumer<Decision> decisions) {
        Map<String, Leader> leaders = new HashMap<>();
        AtomicLong unused = new AtomicLong();
        read(event -> {
            Leader leader = leaders.computeIfAbsent(event.getClusterId(), Leader::new);
            try {
                leader.handle(event).decisions().forEach(decisions);
                leader.discardChanges();
            } catch (InvalidEventException e) {
                unused.incrementAndGet();
            }
        });
        return unused.get();
    }

    /** The demand in its load reports, dated by the cluster's clock. */
    public Demand demand(TraceOptions options, Consumer<String> notes) {
        Samples samples = new Samples(options, notes, new SortedSamples(Trace.RUN_LENGTH));
        Row place = new Row(Source.of(file), 1, List.of());
        try {
            read(event -> {
                try {
                    EventCheck.check(event);
                    accept(event, samples, place);
                } catch (InvalidEventException e) {
                    samples.missing++;
                }
            });
            Trace trace = new Trace(Format.RECORDING, samples, file.toString());
            return new Demand(trace, List.copyOf(servers.values()), List.copyOf(traits.values()), settings);
        } catch (RuntimeException e) {
            samples.sorted.close();
            throw e;
        }
    }

    private void accept(ClusterEvent event, Samples samples, Row place) {
        if (event.getBody() instanceof Tick) {
            clockMs = Math.max(clockMs, event.getTimeMs());
        } else if (event.getBody() instanceof ServerProfile profile) {
            // A recorded power state or meter reading must not become the starting state of a replay.
            profile.setPoweredOn(null);
            profile.setMeasuredWatts(null);
            servers.put(profile.getServerId(), profile);
        } else if (event.getBody() instanceof OperatorCommand command && command.getKind() == CommandKind.CONFIGURE) {
            settings = requireNonNull(command.getSettings());
            settings.setFederation(null);
        } else if (event.getBody() instanceof LoadReport report) {
            for (AppLoad load : report.getApps()) {
                Series app = samples.series(load.getAppId(), place);
                app.sizeMhz = Math.max(app.sizeMhz, load.getSizeMhz());
                app.memoryMib = Math.max(app.memoryMib, load.getMemoryMib());
                AppTraits known = load.getTraits() == null
                        ? traits.getOrDefault(app.name, load).getTraits()
                        : load.getTraits();
                if (known != null) {
                    // A recorded replica is replayed as an application of its own.
                    known.setReplicaOf(null);
                }
                traits.put(app.name, new AppLoad(app.name, null, 0.0, 0.0, known));
                samples.useMemory(requireNonNullElse(load.getMemoryUsedMib(), Double.NaN), Double.NaN);
                samples.add(
                        app,
                        clockMs,
                        Double.NaN,
                        clockMs < 0 ? Double.NaN : requireNonNullElse(load.getCpuMhz(), Double.NaN),
                        report.getServerId(),
                        place);
            }
        }
    }
}
