package io.lowtide.agent;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.Blame;
import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.avro.OutcomeKind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JournalTest {
    @TempDir
    Path folder;

    private static String agentIdIn(Path folder) throws IOException {
        try (Journal journal = new Journal(folder)) {
            return journal.agentId();
        }
    }

    @Test
    void aRestartKeepsTheAgentsIdAndACopyOfTheFolderGetsAnother(@TempDir Path copy) throws IOException {
        String id = agentIdIn(folder);
        Files.copy(folder.resolve("journal.jsonl"), copy.resolve("journal.jsonl"));
        assertThat(agentIdIn(folder)).isEqualTo(id);
        assertThat(agentIdIn(copy)).isNotEqualTo(id);
    }

    @Test
    void whatIsWrittenAfterAShortWriteIsWhole() throws IOException {
        try (Journal journal = new Journal(folder)) {
            journal.put(Journal.entry("before"));
            Files.writeString(folder.resolve("journal.jsonl"), "{\"key\":\"cut sh", StandardOpenOption.APPEND);
            journal.put(Journal.entry("after"));
        }
        assertThat(folder.resolve("journal.jsonl")).hasContent("{\"key\":\"before\"}\n{\"key\":\"after\"}");
    }

    @Test
    void aJournalThatAnEarlierReleaseDamagedOpensWithEveryWholeEntry() throws IOException {
        Files.writeString(folder.resolve("journal.jsonl"), """
                {"key":"first"}
                {"key":"cut sh{"key":"glued to a part"}
                {"key":"unended"}{"key":"glued to a whole"}
                \0\0\0

                {"key":"last"}
                """);
        try (Journal journal = new Journal(folder)) {
            assertThat(journal.withPrefix("")).containsOnlyKeys("first", "glued to a part", "glued to a whole", "last");
        }
    }

    private static Decision move() {
        Decision move = new Decision();
        move.setId("c-1");
        move.setClusterId("c");
        move.setKind(DecisionKind.MIGRATE);
        move.setExpiresMs(System.currentTimeMillis());
        return move;
    }

    @Test
    void anOutcomeKeepsEveryFieldOverARestart() throws IOException {
        ActionOutcome outcome =
                new ActionOutcome("c-1", OutcomeKind.FAILED, "slow", Blame.APP, true, 1L, 2L, "b", "web-2");
        assertThat(outcome.getSchema().getFields()).allMatch(field -> outcome.get(field.pos()) != null);
        try (Journal journal = new Journal(folder)) {
            journal.recordOutcome(move(), outcome);
        }
        assertThat(Journal.read(folder).outcome(move())).contains(outcome);
    }

    @Test
    void anOutcomeThatAnEarlierReleaseWroteIsRead() throws IOException {
        Files.writeString(folder.resolve("journal.jsonl"), """
                {"key":"c-1@0","expiresMs":1,"outcome":"DONE","detail":"","blame":null,"mayStillRun":false}
                """);
        assertThat(Journal.read(folder).outcome(move()))
                .contains(new ActionOutcome("c-1", OutcomeKind.DONE, "", null, false, null));
    }
}
