package io.lowtide.leader.planner;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.Condition;
import io.lowtide.avro.ConditionKind;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Tick;
import io.lowtide.leader.testing.TinyCluster;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each server has 1,000 MiB, which may be promised twice over. */
class MemoryInUseTest extends TinyCluster {
    @BeforeEach
    void overcommit() {
        settings.setMemoryOvercommitRatio(2);
    }

    private static AppLoad using(String id, double promisedMib, double usedMib) {
        AppLoad app = app(id, 10, promisedMib);
        app.setMemoryUsedMib(usedMib);
        return app;
    }

    @Test
    void nothingGoesToAServerThatUsesItsMemoryItself() {
        server("a", using("x", 100, 100));
        begin(PolicyName.NONE);
        LoadReport report = new LoadReport("a", List.of(using("x", 100, 100)), List.of(), null);
        report.setMemoryFreeMib(60.0);
        send(report);
        send(new Tick(true));
        admit("new", 10, 400);
        assertThat(last().getExplanation()).contains("Do not start new", "ruled out by memory in use on a");
        assertThat(servers.get("a").getMemoryUsedMib()).isEqualTo(940);
    }

    @Test
    void aGuestsLastFigureDoesNotOutweighItsServersFreeMemory() {
        rules("x", "y").setPinned(true);
        server("a", using("x", 900, 600), using("y", 900, 390));
        begin(PolicyName.ADAPTIVE);
        run(1);
        assertThat(status.getConditions()).extracting(Condition::getKind).containsExactly(ConditionKind.OUT_OF_MEMORY);

        LoadReport report = new LoadReport("a", List.of(app("x", 10, 900), using("y", 900, 390)), List.of(), null);
        report.setMemoryFreeMib(400.0);
        for (int minute = 0; minute < 7; minute++) {
            nowMs += 60_000;
            send(report);
            send(new Tick(true));
        }

        assertThat(servers.get("a").getMemoryUsedMib()).isEqualTo(600);
        assertThat(status.getConditions()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"200, 1", "420, 2"})
    void guestsAreGatheredOnlyWhereTheirUseFitsWithAMargin(double usedMib, int serversLeft) {
        server("a", using("x", 900, usedMib));
        server("b", using("y", 900, usedMib));
        begin(PolicyName.ADAPTIVE);
        run(10);
        assertThat(awake).hasSize(serversLeft);
    }

    @Test
    void aServerThatRunsShortIsRelievedByTheGuestThatFreesMostForItsCopy() {
        server("a", using("large", 1400, 300), using("small", 500, 200));
        sleeper("b");
        begin(PolicyName.ADAPTIVE);
        run(3);
        assertThat(said()).isEmpty();
        awake.get("a").put("small", using("small", 500, 500));
        awake.get("a").put("large", using("large", 1400, 440));
        run(3);
        assertThat(said()).containsExactly("WAKE b", "MIGRATE small b");
        assertThat(last().getExplanation()).contains("a is running short of memory, with 940 MiB of 1000 MiB in use");
    }

    @Test
    void aShortageThatNoMoveHelpsIsEscalatedOnce() {
        server("a", using("x", 900, 600), using("y", 900, 390));
        begin(PolicyName.ADAPTIVE);
        run(20);
        assertThat(said()).containsExactly("ESCALATE a");
        assertThat(last().getExplanation()).contains("running short of memory");
    }

    @Test
    void aServerWithNothingFreeIsShortAlthoughItsGuestCannotGrow() {
        server("a", using("x", 400, 400));
        sleeper("b");
        begin(PolicyName.ADAPTIVE);
        LoadReport report = new LoadReport("a", List.of(using("x", 400, 400)), List.of(), null);
        report.setMemoryFreeMib(0.0);
        send(report);
        send(new Tick(true));
        obey();
        assertThat(said()).containsExactly("ESCALATE a", "WAKE b", "MIGRATE x b");
    }

    @ParameterizedTest
    @CsvSource({"700, 100", "400, 400", "0, 1000"})
    void whileAGuestArrivesOnlyWhatItCouldAccountForIsNotTheServersOwn(double freeMib, double usedMib) {
        server("a", using("x", 100, 100));
        server("b", using("y", 200, 200));
        begin(PolicyName.NONE);
        command(CommandKind.DRAIN, "b");
        interval();
        LoadReport report = new LoadReport("a", List.of(using("x", 100, 100)), List.of("y"), null);
        report.setMemoryFreeMib(freeMib);
        send(report);
        command(CommandKind.RESUME, null);
        send(new Tick(true));
        assertThat(servers.get("a").getMemoryUsedMib()).isEqualTo(usedMib);
    }

    @Test
    void aRiseThatMayBeACopyHoldsTheNextArrivalBackUntilAReportShowsWhatItWas() {
        settings.setMaxMigrationsPerServer(1);
        server("a", using("x", 100, 100));
        server("b", using("y", 300, 300), using("z", 300, 300));
        begin(PolicyName.NONE);
        command(CommandKind.DRAIN, "b");
        interval();
        assertThat(said()).containsExactly("MIGRATE y a");
        LoadReport report = new LoadReport("a", List.of(using("x", 100, 100)), List.of("y"), null);
        report.setMemoryFreeMib(590.0);
        send(report);
        send(new ActionOutcome(last().getId(), OutcomeKind.DONE, "", null, null, null));
        assertThat(said()).containsExactly("MIGRATE y a");

        report = new LoadReport("a", List.of(using("x", 100, 100), using("y", 300, 300)), List.of(), null);
        report.setMemoryFreeMib(600.0);
        send(report);
        send(new Tick(false));
        assertThat(said()).containsExactly("MIGRATE y a", "MIGRATE z a");
    }
}
