package io.lowtide.leader.topology;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.LoadReport;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.io.Decoder;
import org.apache.avro.io.DecoderFactory;
import org.jspecify.annotations.Nullable;

/**
 * Decodes a load report by its server's last one, if their bytes differ only in the time and the measured figures. Most
 * do, and decoding the same names again and comparing them would be a third of their cost. For one thread.
 */
final class ReportTemplateDecoder {
    private static final int HEADER_BYTES = 5;
    private static final Set<String> FIGURES =
            Set.of("cpuMhz", "memoryUsedMib", "overloadedShare", "hostCpuMhz", "memoryFreeMib");
    private static final long REPORT_BRANCH = ClusterEvent.getClassSchema()
            .getField("body")
            .schema()
            .getIndexNamed(LoadReport.getClassSchema().getFullName());

    /** Only records of this release's own schema are read here. Its id is at the start of each. */
    private final byte[] ownHeader;
    /** By cluster and server. */
    private final Map<String, Map<String, Template>> templates = new HashMap<>();

    /** A report without its applications, whose parts are in arrays, since each further object is a wait for memory. */
    private static final class Template {
        final LoadReport report;
        final String[] ids;

        /** Which applications have a figure for their memory in use. */
        final boolean[] measured;
        /** Null if no application has traits or limits. */
        final @Nullable List<AppLoad> described;
        /** The bytes after the server's id, and where in those the figures are. */
        final byte[] bytes;

        final int[] offsets;

        Template(LoadReport last, byte[] bytes, UnaryOperator<String> leadersOwnId) {
            report = with(last, List.of(), last.getOverloadedShare(), last.getHostCpuMhz(), last.getMemoryFreeMib());
            ids = last.getApps().stream()
                    .map(AppLoad::getAppId)
                    .map(leadersOwnId)
                    .toArray(String[]::new);
            described = last.getApps().stream().anyMatch(app -> app.getTraits() != null || app.getMoveLimits() != null)
                    ? last.getApps()
                    : null;
            measured = new boolean[ids.length];
            for (int index = 0; index < ids.length; index++) {
                measured[index] = last.getApps().get(index).getMemoryUsedMib() != null;
            }
            this.bytes = bytes;
            offsets = offsetsOfFigures(bytes);
        }
    }

    /** The start of a record, up to where the server's id ends. */
    private record Start(long timeMs, String serverId, int length) {}

    ReportTemplateDecoder(byte[] anyOwnEvent) {
        ownHeader = Arrays.copyOf(anyOwnEvent, HEADER_BYTES);
    }

    /** Null if the record must be decoded in the usual way. */
    @Nullable
    ClusterEvent decode(@Nullable String key, byte @Nullable [] value) {
        Map<String, Template> known = templates.get(key);
        if (known == null || key == null || value == null) {
            return null;
        }
        Start start = start(key, value);
        Template template = start == null ? null : known.get(start.serverId());
        if (start == null || template == null || !matches(template, value, start.length())) {
            return null;
        }
        ByteBuffer bytes = ByteBuffer.wrap(value).order(ByteOrder.LITTLE_ENDIAN);
        List<AppLoad> apps = new ArrayList<>(template.ids.length);
        int next = 0;
        for (int index = 0; index < template.ids.length; index++) {
            // An application's size and memory follow its figure.
            int at = start.length() + template.offsets[next++];
            AppLoad last = template.described == null ? null : template.described.get(index);
            apps.add(new AppLoad(
                    template.ids[index],
                    bytes.getDouble(at),
                    bytes.getDouble(at + Double.BYTES),
                    bytes.getDouble(at + 2 * Double.BYTES),
                    last == null ? null : last.getTraits(),
                    last == null ? null : last.getMoveLimits(),
                    template.measured[index] ? bytes.getDouble(start.length() + template.offsets[next++]) : null));
        }
        Double share = template.report.getOverloadedShare() == null
                ? null
                : bytes.getDouble(start.length() + template.offsets[next++]);
        Double hostMhz = template.report.getHostCpuMhz() == null
                ? null
                : bytes.getDouble(start.length() + template.offsets[next++]);
        Double freeMib = template.report.getMemoryFreeMib() == null
                ? null
                : bytes.getDouble(start.length() + template.offsets[next]);
        return new ClusterEvent(key, start.timeMs(), with(template.report, apps, share, hostMhz, freeMib));
    }

    private static LoadReport with(
            LoadReport report,
            List<AppLoad> apps,
            @Nullable Double share,
            @Nullable Double hostMhz,
            @Nullable Double freeMib) {
        return new LoadReport(
                report.getServerId(),
                apps,
                report.getIncomingAppIds(),
                share,
                hostMhz,
                report.getStoppedApps(),
                report.getUnverified(),
                report.getDoubt(),
                freeMib);
    }

    private static boolean matches(Template template, byte[] value, int start) {
        byte[] last = template.bytes;
        if (value.length - start != last.length) {
            return false;
        }
        int from = 0;
        for (int offset : template.offsets) {
            if (!Arrays.equals(last, from, offset, value, start + from, start + offset)) {
                return false;
            }
            from = offset + Double.BYTES;
        }
        return Arrays.equals(last, from, last.length, value, start + from, value.length);
    }

    /** Null unless it starts as a load report of the key's cluster does. */
    private @Nullable Start start(String key, byte[] value) {
        if (value.length < HEADER_BYTES || !Arrays.equals(ownHeader, 0, HEADER_BYTES, value, 0, HEADER_BYTES)) {
            return null;
        }
        ByteBuffer bytes = ByteBuffer.wrap(value).position(HEADER_BYTES);
        try {
            boolean ownCluster = key.equals(text(value, bytes));
            long timeMs = number(bytes);
            return ownCluster && number(bytes) == REPORT_BRANCH
                    ? new Start(timeMs, text(value, bytes), bytes.position())
                    : null;
        } catch (BufferUnderflowException | ArithmeticException | IndexOutOfBoundsException e) {
            // The usual decoder will say what is wrong.
            return null;
        }
    }

    /** Avro's zigzag encoding, in seven bits a byte. Avro's own decoder does not tell how far it has read. */
    private static long number(ByteBuffer bytes) {
        long value = 0;
        for (int shift = 0; shift < Long.SIZE; shift += 7) {
            byte next = bytes.get();
            value |= (next & 0x7fL) << shift;
            if (next >= 0) {
                return (value >>> 1) ^ -(value & 1);
            }
        }
        throw new ArithmeticException("the number is too long");
    }

    private static String text(byte[] value, ByteBuffer bytes) {
        int length = Math.toIntExact(number(bytes));
        String text = new String(value, bytes.position(), length, UTF_8);
        bytes.position(bytes.position() + length);
        return text;
    }

    /** Keeps a report that the leader has taken. With the leader's own strings for names, a comparison need not read them. */
    void remember(String clusterId, LoadReport report, byte[] value, UnaryOperator<String> leadersOwnId) {
        Start start = start(clusterId, value);
        if (start == null || report.getApps().stream().anyMatch(app -> app.getCpuMhz() == null)) {
            return;
        }
        byte[] rest = Arrays.copyOfRange(value, start.length(), value.length);

        templates
                .computeIfAbsent(clusterId, unused -> new HashMap<>())
                .put(start.serverId(), new Template(report, rest, leadersOwnId));
    }

    private static int[] offsetsOfFigures(byte[] bytes) {
        ByteArrayInputStream in = new ByteArrayInputStream(bytes);
        Decoder decoder = DecoderFactory.get().directBinaryDecoder(in, null);
        IntStream.Builder offsets = IntStream.builder();
        List<Schema.Field> fields = LoadReport.getClassSchema().getFields();
        try {
            skip(fields.subList(1, fields.size()), decoder, () -> offsets.add(bytes.length - in.available()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return offsets.build().toArray();
    }

    private static void skip(List<Schema.Field> fields, Decoder decoder, Runnable atFigure) throws IOException {
        for (Schema.Field field : fields) {
            if (field.name().equals("apps")) {
                for (long left = decoder.readArrayStart(); left > 0; left = left > 1 ? left - 1 : decoder.arrayNext()) {
                    skip(AppLoad.getClassSchema().getFields(), decoder, atFigure);
                }
            } else if (!FIGURES.contains(field.name())) {
                GenericDatumReader.skip(field.schema(), decoder);
            } else if (field.schema().getTypes().get(decoder.readIndex()).getType() == Schema.Type.DOUBLE) {
                atFigure.run();
                decoder.skipFixed(Double.BYTES);
            }
        }
    }

    /** So that nothing is kept for ever of servers that are gone. */
    void forgetAll() {
        templates.clear();
    }
}
