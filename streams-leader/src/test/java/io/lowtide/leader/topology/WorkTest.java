package io.lowtide.leader.topology;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.Test;
import org.slf4j.event.SubstituteLoggingEvent;
import org.slf4j.helpers.SubstituteLogger;

class WorkTest {
    @Test
    void aFaultThatRepeatsForEveryServerIsCountedAndHidesNoOther() {
        List<RuntimeException> errors = new ArrayList<>();
        for (int server = 0; server < 100; server++) {
            errors.add(new IllegalStateException("server " + server));
        }
        errors.add(new IllegalStateException("another"));
        Queue<SubstituteLoggingEvent> logged = new ArrayDeque<>();
        Work.log(new SubstituteLogger("test", logged, false), "c", errors);
        assertThat(logged)
                .extracting(entry -> entry.getArgumentArray()[1] + ": "
                        + entry.getThrowable().getMessage())
                .containsExactly("100 parts: server 0", "1 part: another");
    }
}
