package io.lowtide.client;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.kafka.common.utils.Utils;
import org.jspecify.annotations.Nullable;

/** Tells whether Kafka is slow or absent. Kafka's clients report both as a timeout. */
final class BootstrapServers {
    private static final int CONNECT_MS = 2000;

    private BootstrapServers() {}

    /** Whether any address in the value of {@code bootstrap.servers} accepts a connection. */
    static boolean anyListens(@Nullable Object setting) {
        Stream<?> servers = setting instanceof List<?> list
                ? list.stream()
                : Arrays.stream(String.valueOf(setting).split(","));
        return servers.flatMap(server -> addresses(server.toString().strip())).anyMatch(BootstrapServers::listens);
    }

    private static Stream<InetSocketAddress> addresses(String server) {
        String host = Utils.getHost(server);
        Integer port = Utils.getPort(server);
        try {
            return host == null || port == null
                    ? Stream.empty()
                    : Arrays.stream(InetAddress.getAllByName(host)).map(ip -> new InetSocketAddress(ip, port));
        } catch (UnknownHostException e) {
            return Stream.empty();
        }
    }

    private static boolean listens(InetSocketAddress address) {
        try (Socket socket = new Socket()) {
            socket.connect(address, CONNECT_MS);
            return true;
        } catch (IOException e) {
            return false;
        }
    }
}
