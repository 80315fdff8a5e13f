package io.lowtide.service.backup;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.lowtide.config.text.InputException;
import io.lowtide.event.AvroModel;
import io.lowtide.event.JsonWriter;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.apache.avro.Schema;
import org.apache.avro.file.DataFileStream;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.specific.SpecificDatumReader;
import org.apache.avro.specific.SpecificRecord;

/**
 * A backup as a ZIP file: a manifest, the agent's journal, and Avro container files with the state, the history and the
 * totals. It is a stored format. The containers carry their schemas, so it needs no registry.
 */
final class BackupFile implements AutoCloseable {
    static final String HISTORY = "history.avro";
    static final String TOTALS = "totals.avro";
    static final String STATE = "state.avro";

    private static final String MANIFEST = "manifest.json";
    private static final String JOURNAL = "journal.jsonl";
    private static final int FORMAT = 1;
    private static final int MOST_TEXT_BYTES = 256 << 20;

    private final Path file;
    private final ZipFile zip;

    /** Checks every checksum, so that a damaged file is refused before anything is written. */
    BackupFile(Path file) throws IOException {
        this.file = file;
        try {
            zip = new ZipFile(file.toFile());
        } catch (ZipException e) {
            throw damaged();
        } catch (IOException e) {
            throw InputException.of(file.toString(), e);
        }
        try {
            checkSum(MANIFEST);
            if (manifest().path("format").asInt() > FORMAT) {
                throw new InputException(file.toString(), "a later release of Lowtide wrote it");
            }
            for (String part : List.of(STATE, HISTORY, TOTALS, JOURNAL)) {
                checkSum(part);
            }
        } catch (IOException | InputException e) {
            zip.close();
            throw e instanceof InputException known ? known : damaged();
        }
    }

    private void checkSum(String part) throws IOException {
        try (java.util.zip.CheckedInputStream in =
                new java.util.zip.CheckedInputStream(open(part), new java.util.zip.CRC32())) {
            in.transferTo(OutputStream.nullOutputStream());
            if (in.getChecksum().getValue() != zip.getEntry(part).getCrc()) {
                throw damaged();
            }
        }
    }

    private InputException damaged() {
        return new InputException(
                file.toString(), "it is cut short, damaged, or not a file that 'lowtide backup' wrote");
    }

    private InputStream open(String part) throws IOException {
        return zip.getInputStream(Optional.ofNullable(zip.getEntry(part)).orElseThrow(this::damaged));
    }

    private String text(String part) throws IOException {
        try (InputStream in = open(part)) {
            return new String(in.readNBytes(MOST_TEXT_BYTES), UTF_8);
        }
    }

    private JsonNode manifest() throws IOException {
        return new ObjectMapper().readTree(text(MANIFEST));
    }

    long timeMs() throws IOException {
        return manifest().path("timeMs").asLong();
    }

    List<String> journal() throws IOException {
        return text(JOURNAL).lines().toList();
    }

    <T extends SpecificRecord> void read(String part, Schema schema, Consumer<T> handler) throws IOException {
        try (DataFileStream<T> records =
                new DataFileStream<>(open(part), new SpecificDatumReader<T>(null, schema, AvroModel.get()))) {
            records.forEach(handler);
        } catch (org.apache.avro.AvroRuntimeException e) {
            throw damaged();
        }
    }

    @Override
    public void close() throws IOException {
        zip.close();
    }

    /** Writes the parts one after the other. */
    static final class Writer implements AutoCloseable {
        private final ZipOutputStream zip;

        Writer(OutputStream out, long timeMs, List<String> journal) throws IOException {
            zip = new ZipOutputStream(out);
            zip.putNextEntry(new ZipEntry(MANIFEST));
            zip.write(
                    JsonWriter.line(Map.of("format", FORMAT, "timeMs", timeMs)).getBytes(UTF_8));
            zip.putNextEntry(new ZipEntry(JOURNAL));
            zip.write(journal.stream()
                    .map(line -> line + "\n")
                    .collect(Collectors.joining())
                    .getBytes(UTF_8));
        }

        /** The source hands each record to the consumer that it is given. Returns how many there were. */
        @SuppressWarnings("resource") // Closing the container would close the ZIP file.
        int write(String part, Schema schema, Consumer<Consumer<SpecificRecord>> source) throws IOException {
            zip.putNextEntry(new ZipEntry(part));
            DataFileWriter<SpecificRecord> container =
                    new DataFileWriter<SpecificRecord>(AvroModel.writer(schema)).create(schema, zip);
            AtomicInteger count = new AtomicInteger();
            source.accept(value -> {
                try {
                    container.append(value);
                    count.incrementAndGet();
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            });
            container.flush();
            return count.get();
        }

        @Override
        public void close() throws IOException {
            zip.close();
        }
    }
}
