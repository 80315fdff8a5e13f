package io.lowtide.leader.core;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.AppLoad;
import io.lowtide.avro.DeadLetter;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Tick;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A report that brings only new samples is handled by a faster path, which must miss nothing else that differs. */
class SamplesOnlyReportTest extends TinyCluster {
    @BeforeEach
    void repeatAReport() {
        server("a", app("ab", 100), app("c", 200));
        begin(PolicyName.NONE);
        run(2);
    }

    @Test
    void samplesAloneAreStoredAsASmallEntry() {
        Map<String, String> before = stored();
        report(load("ab", 10.0, 100, 100), load("c", 20.0, 0, 0));
        assertThat(status.getDemandMhz()).isEqualTo(30);
        assertThat(stored().get("replay\nsa")).isNotNull().isEqualTo(before.get("replay\nsa"));
    }

    @Test
    void idsThatOnlySpellTheSameTogetherAreOtherApplications() {
        report(load("a", 10.0, 100, 100), load("bc", 20.0, 200, 100));
        assertThat(servers.get("a").getApps()).isEqualTo(4);
    }

    @Test
    void anotherOrderOrSizeIsFollowed() {
        report(load("c", 20.0, 200, 100), load("ab", null, 100, 100));
        assertThat(status.getDemandMhz()).isEqualTo(120);
        report(load("ab", 10.0, 100, 300), load("c", 20.0, 200, 100));
        assertThat(servers.get("a").getMemoryMib()).isEqualTo(400);
        report(load("ab", 10.0, 100, 100), load("c", 20.0, 200, 100));
        assertThat(servers.get("a").getMemoryMib()).isEqualTo(200);
    }

    @ParameterizedTest
    @CsvSource({
        "c, NaN, 200, 100, apps[1].cpuMhz is NaN",
        "c, -1, 200, 100, apps[1].cpuMhz is -1",
        "c, 20, -200, 100, apps[1].sizeMhz is -200",
        "c, 20, 200, NaN, apps[1].memoryMib is NaN",
        "ab, 20, 100, 100, apps[1].appId is listed twice"
    })
    void aBadValueIsStillRefusedAndChangesNothing(
            String id, double cpuMhz, double sizeMhz, double memoryMib, String cause) {
        report(load("ab", 10.0, 100, 100), load(id, cpuMhz, sizeMhz, memoryMib));
        assertThat(read(TOPICS.deadLetters(), DeadLetter.class))
                .singleElement()
                .satisfies(letter -> assertThat(letter.getCause()).startsWith(cause));
        assertThat(status.getDemandMhz()).isEqualTo(300);
    }

    private static AppLoad load(String id, Double cpuMhz, double sizeMhz, double memoryMib) {
        return new AppLoad(id, cpuMhz, sizeMhz, memoryMib, null);
    }

    private void report(AppLoad... apps) {
        nowMs += 60_000;
        send(new Tick(false));
        send(new LoadReport("a", List.of(apps), List.of(), null));
        send(new Tick(true));
    }
}
