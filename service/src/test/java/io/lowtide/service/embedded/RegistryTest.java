package io.lowtide.service.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.Tick;
import io.lowtide.client.Connection;
import io.lowtide.client.Topics;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.serialization.Serializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RegistryTest {
    private static final ClusterEvent TICK = new ClusterEvent("c", 1L, new Tick(true));

    @TempDir
    Path folder;

    /** Stands for another vendor's serializer. */
    public static final class Foreign implements Serializer<Object> {
        @Override
        public byte[] serialize(String topic, Object value) {
            return new byte[] {42};
        }
    }

    private static Connection with(Registry registry, String key, String value) {
        return new Connection(Map.of("schema.registry.url", registry.url(), key, value), Topics.DEFAULT);
    }

    @Test
    void clientsThatStallInTheirBodyHoldUpNoOther() throws IOException {
        List<Socket> stalled = new ArrayList<>();
        try (Registry registry = new Registry(folder.resolve("schemas"), 0)) {
            while (stalled.size() < 8) {
                Socket client =
                        new Socket(Loopback.HOST, URI.create(registry.url()).getPort());
                stalled.add(client);
                client.getOutputStream()
                        .write("POST /subjects/t HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n{"
                                .getBytes(StandardCharsets.UTF_8));
            }
            assertThat(with(registry, "", "").serializer().serialize("t", TICK)).isNotEmpty();
        } finally {
            for (Socket client : stalled) {
                client.close();
            }
        }
    }

    @Test
    void aValueIsInConfluentsWireFormatAndItsIdSurvivesARestart() throws IOException {
        byte[] bytes;
        try (Registry registry = new Registry(folder.resolve("schemas"), 0)) {
            assertThatThrownBy(() -> with(registry, "auto.register.schemas", "false")
                            .serializer()
                            .serialize("t", TICK))
                    .hasMessageContaining("no id for ClusterEvent in subject t-value");
            bytes = with(registry, "auto.register.schemas", "true").serializer().serialize("t", TICK);
            assertThat(bytes).containsExactly(0, 0, 0, 0, 1, 2, 'c', 2, 16, 1, 0);
            assertThatThrownBy(() -> with(registry, "", "").serializer().serialize("t", new Tick(true)))
                    .hasMessageContaining("cannot read the latest version");
        }
        Files.writeString(folder.resolve("schemas"), "{\"id\":2,\"cut", StandardOpenOption.APPEND);
        try (Registry registry = new Registry(folder.resolve("schemas"), 0)) {
            assertThat(with(registry, "", "").deserializer().deserialize("t", bytes))
                    .isEqualTo(TICK);
            assertThat(with(registry, "auto.register.schemas", "false")
                            .serializer()
                            .serialize("t", TICK))
                    .isEqualTo(bytes);
            assertThat(with(registry, "value.serializer", Foreign.class.getName())
                            .serializer()
                            .serialize("t", TICK))
                    .containsExactly(42);
        }
    }
}
