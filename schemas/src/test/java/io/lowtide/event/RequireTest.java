package io.lowtide.event;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class RequireTest {
    @Test
    void everyKindOfBreakBecomesOneSpace() {
        for (String gap : new String[] {" ", "  ", "\n", " \r\n ", "\t", "\u000b", "\f", "\0", "\u007f", "\u0085"}) {
            assertThat(Require.oneLine(gap + "no" + gap + "route" + gap)).isEqualTo("no route");
        }
    }
}
