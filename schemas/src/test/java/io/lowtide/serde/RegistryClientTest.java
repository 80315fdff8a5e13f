package io.lowtide.serde;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThatNoException;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.concurrent.Phaser;
import org.junit.jupiter.api.Test;

class RegistryClientTest {
    @Test
    void aRegistryThatMissesTheFirstTimeoutIsAskedAgain() throws IOException {
        Phaser twoRequests = new Phaser(2);
        HttpServer slow = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        slow.setExecutor(exchange -> new Thread(exchange).start());
        slow.createContext("/", exchange -> {
            try (exchange) {
                twoRequests.arriveAndAwaitAdvance();
                exchange.sendResponseHeaders(200, 0);
                exchange.getResponseBody().write("[]".getBytes(UTF_8));
            }
        });
        slow.start();
        try {
            RegistryClient client = new RegistryClient(Map.of(
                    RegistryClient.URL_SETTING,
                    "http://127.0.0.1:" + slow.getAddress().getPort()));
            assertThatNoException().isThrownBy(client::ping);
        } finally {
            twoRequests.forceTermination();
            slow.stop(0);
        }
    }
}
