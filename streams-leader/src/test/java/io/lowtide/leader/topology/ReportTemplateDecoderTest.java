package io.lowtide.leader.topology;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.MoveLimits;
import io.lowtide.avro.PlacementRules;
import io.lowtide.event.Defaults;
import io.lowtide.leader.testing.TinyCluster;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ReportTemplateDecoderTest extends TinyCluster {
    private final Random random = new Random(1);

    private Double figure(Random shape) {
        return shape.nextInt(4) == 0 ? null : 1000 * random.nextDouble();
    }

    /** Reports of one shape differ only in their time and figures. Every field is set in some shape. */
    private byte[] report(int shapeSeed) {
        Random shape = new Random(shapeSeed);
        List<AppLoad> apps = IntStream.range(0, shape.nextInt(5))
                .mapToObj(app -> new AppLoad(
                        "äpp" + app,
                        figure(shape),
                        100.0 * shape.nextInt(3),
                        7.0,
                        shape.nextBoolean()
                                ? null
                                : new AppTraits(1.0, null, null, Defaults.of(PlacementRules.class), null),
                        shape.nextBoolean() ? null : new MoveLimits("it is paused", Map.of("b", "its CPU")),
                        figure(shape)))
                .toList();
        boolean more = shape.nextBoolean();
        return serde.encode(
                TOPICS.events(),
                new ClusterEvent(
                        "c",
                        random.nextLong() >> random.nextInt(64),
                        new LoadReport(
                                "s",
                                apps,
                                more ? List.of("coming") : List.of(),
                                figure(shape),
                                figure(shape),
                                more ? List.of(app("off", 5)) : null,
                                more,
                                more ? "doubt" : null,
                                figure(shape))));
    }

    private static ClusterEvent decodeInFull(byte[] value) {
        return (ClusterEvent) deserializer.deserialize(TOPICS.events(), value);
    }

    @Test
    void aRepeatIsDecodedAsItWouldBeInFullAndNoOtherRecordIsTakenForOne() {
        for (int shape = 0; shape < 300; shape++) {
            byte[] first = report(shape);
            ReportTemplateDecoder repeats = new ReportTemplateDecoder(first);
            repeats.remember("c", (LoadReport) decodeInFull(first).getBody(), first, id -> id);
            byte[] next = report(shape);
            boolean measured = ((LoadReport) decodeInFull(next).getBody())
                    .getApps().stream().allMatch(app -> app.getCpuMhz() != null);
            assertThat(repeats.decode("c", next)).isEqualTo(measured ? decodeInFull(next) : null);
            assertThat(repeats.decode("other", next)).isNull();
            for (int index = 0; index < next.length; index++) {
                assertThat(repeats.decode("c", Arrays.copyOf(next, index))).isNull();
                byte[] changed = next.clone();
                changed[index] ^= (byte) (1 << random.nextInt(8));
                ClusterEvent quick = repeats.decode("c", changed);
                assertThat(quick).isEqualTo(quick == null ? null : decodeInFull(changed));
            }
        }
    }

    @Test
    void aNewFieldOfAReportMustBeAddedToTheShortcut() {
        assertThat(LoadReport.getClassSchema().getFields()).hasSize(9);
        assertThat(AppLoad.getClassSchema().getFields()).hasSize(7);
    }
}
