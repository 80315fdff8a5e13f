package io.lowtide.cli.fuzz;

import static java.util.Objects.requireNonNull;

import io.lowtide.config.GridSeries;
import io.lowtide.config.InventoryExport;
import io.lowtide.config.InventoryReader;
import io.lowtide.config.SettingsFile;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Numbers;
import io.lowtide.replay.trace.Recording;
import io.lowtide.replay.trace.Trace;
import io.lowtide.replay.trace.TraceFiles;
import io.lowtide.replay.trace.TraceOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;

/** A target for {@code .ci/fuzz}. Whatever a file holds, each reader reads it or refuses it with an {@link InputException}. */
public final class ReadersFuzz {
    private static final Path FILE = Path.of("input");
    private static final Consumer<String> NO_NOTES = note -> {};
    private static final List<Runnable> READERS = List.of(
            ReadersFuzz::readTrace,
            () -> new InventoryReader(Numbers.EITHER, NO_NOTES).servers(FILE, false),
            () -> new InventoryReader(Numbers.EITHER, NO_NOTES).apps(FILE),
            () -> InventoryExport.read(FILE, 2500, NO_NOTES),
            () -> GridSeries.read(FILE, Numbers.EITHER, null, null, NO_NOTES),
            () -> SettingsFile.read(FILE),
            () -> new Recording(FILE).read(event -> {}));

    private ReadersFuzz() {}

    public static void fuzzerTestOneInput(byte[] bytes) throws IOException {
        Files.write(FILE, bytes);
        READERS.forEach(ReadersFuzz::readOrRefuse);
    }

    private static void readOrRefuse(Runnable reader) {
        try {
            reader.run();
        } catch (InputException e) {
            requireNonNull(e.getMessage());
        }
    }

    private static void readTrace() {
        try (Trace trace = TraceFiles.read(FILE, TraceOptions.DEFAULT, NO_NOTES)) {
            trace.describe(trace.workload(List.of()));
        }
    }
}
