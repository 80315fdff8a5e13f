package io.lowtide.config.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.api.Test;

class NumbersTest {
    @Test
    void aPlainNumberIsReadToTheSameBitAsByTheJdk() {
        Random random = new Random(1);
        for (int count = 0; count < 20_000; count++) {
            StringBuilder text = new StringBuilder();
            random.ints(1 + random.nextInt(18), 0, 10).forEach(text::append);
            if (random.nextBoolean()) {
                text.insert(random.nextInt(text.length() + 1), '.');
            }
            assertThat(Numbers.POINT.parse(text.toString()))
                    .as("%s", text)
                    .isEqualTo(Double.parseDouble(text.toString()));
        }
    }
}
