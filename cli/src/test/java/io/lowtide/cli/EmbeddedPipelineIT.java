package io.lowtide.cli;

import io.lowtide.client.Connection;
import io.lowtide.service.embedded.EmbeddedKafka;
import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Order;

@Order(5)
class EmbeddedPipelineIT extends PipelineSuite {
    private static EmbeddedKafka stack;

    @BeforeAll
    static void start() throws IOException {
        stack = EmbeddedKafka.temporary();
    }

    @AfterAll
    static void stop() throws IOException {
        stack.close();
    }

    @Override
    Connection broker() {
        return stack.connection();
    }
}
