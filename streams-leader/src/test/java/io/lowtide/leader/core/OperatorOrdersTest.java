package io.lowtide.leader.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;

import io.lowtide.avro.ActionEnd;
import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.DailyTotals;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.HistoryKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Tick;
import io.lowtide.event.Commands;
import io.lowtide.leader.testing.TinyCluster;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class OperatorOrdersTest extends TinyCluster {
    @Test
    void aWakeKeepsItsServerOnForTheSpanAndSaysWhoAsked() {
        server("a", app("x", 300)).setNeverSleep(true);
        sleeper("b");
        begin(PolicyName.ADAPTIVE);
        OperatorCommand wake = Commands.wake("b", Duration.ofMinutes(30));
        wake.setOperator("kim");
        send(wake);
        run(28);
        assertThat(said()).containsExactly("WAKE b");
        assertThat(why("b")).contains("kim asked for it");
        run(10);
        assertThat(awake).hasSize(1);
    }

    @Test
    void aPinOutlastsNewSettingsAndEndsWithItsOpposite() {
        server("a", app("x", 300)).setNeverSleep(true);
        server("b", app("y", 100));
        begin(PolicyName.ADAPTIVE);
        send(Commands.pin("y", true));
        configure();
        run(10);
        assertThat(said()).isEmpty();
        send(Commands.pin("y", false));
        run(5);
        assertThat(said()).containsExactly("MIGRATE y a", "SLEEP b");
    }

    @Test
    void theHistoryTellsAFailedMoveFromOneThatWorked() {
        server("a", app("x", 300));
        server("b", app("y", 100));
        begin(PolicyName.NONE);
        command(CommandKind.DRAIN, "b");
        interval();
        nowMs += 5000;
        send(new Tick(false));
        send(new ActionOutcome(last().getId(), OutcomeKind.FAILED, "the link is down"));
        answer(last(), OutcomeKind.FAILED);
        run(20);
        assertThat(history)
                .filteredOn(entry -> entry.getKind() == HistoryKind.ACTION)
                .extracting(
                        HistoryEntry::getAppId,
                        HistoryEntry::getSourceServerId,
                        HistoryEntry::getOutcome,
                        HistoryEntry::getDetail,
                        HistoryEntry::getDurationMs)
                .containsExactly(
                        tuple("y", "b", ActionEnd.FAILED, "the link is down", 5000L),
                        tuple("y", "b", ActionEnd.DONE, null, 0L));
        assertThat(noted(HistoryKind.COMMAND)).contains("Began to drain b.");
    }

    @Test
    void aDayEndsAtTheClustersMidnightWithItsEnergyAndSaving() {
        settings.setTimeZone("Asia/Tokyo");
        settings.setIntervalSeconds(60);
        server("a", app("x", 500));
        sleeper("b");
        begin(PolicyName.ADAPTIVE);
        // It is 09:00 in Tokyo.
        run(15 * 60 + 1);
        assertThat(read(TOPICS.totals(), DailyTotals.class)).singleElement().satisfies(day -> {
            assertThat(day.getDay()).isEqualTo("1970-01-02");
            assertThat(day.getHours()).isCloseTo(15, within(0.02));
            assertThat(day.getTotals().getKwh()).isCloseTo(15 * 0.150, within(0.01));
            assertThat(day.getTotals().getSavedKwh()).isCloseTo(15 * 0.100, within(0.01));
        });
    }

    @Test
    void aServerThatHasSleptForAWeekIsWokenOnceAndTheSettingsAreRepeated() {
        settings.setIntervalSeconds(3600);
        server("a", app("x", 300)).setNeverSleep(true);
        sleeper("b");
        begin(PolicyName.ADAPTIVE);
        for (int hour = 1; hour <= 10 * 24; hour++) {
            nowMs += 59 * 60_000;
            run(1);
            assertThat(decisions.isEmpty())
                    .as("hour %d", hour)
                    .satisfiesAnyOf(
                            none -> assertThat(none).isEqualTo(nowMs < 8 * 86_400_000L),
                            none -> assertThat(nowMs).isCloseTo(8 * 86_400_000L, within(2 * 3_600_000L)));
        }
        assertThat(said()).containsExactly("WAKE b", "SLEEP b");
        assertThat(history)
                .filteredOn(entry -> entry.getKind() == HistoryKind.SETTINGS)
                .extracting(HistoryEntry::getSettings)
                .containsExactly(settings);
    }

    @Test
    void aServerThatItsAgentOnlyRemembersIsInTheStatusUntilItIsForgottenAndDoesNotComeBack() {
        server("s1");
        sleeper("s2");
        begin(PolicyName.NONE);
        profiles.get("s2").setUnlisted(true);
        send(profiles.get("s2"));
        run(1);
        assertThat(status.getUnlistedServers()).containsExactly("s2");
        command(CommandKind.FORGET_SERVER, "s2");
        profiles.get("s2").setMeasuredWatts(5.0);
        send(profiles.get("s2"));
        run(1);
        assertThat(status).extracting("unlistedServers", "serversAsleep").containsExactly(null, 0);
        assertThat(refusals()).isEmpty();
    }
}
