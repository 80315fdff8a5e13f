package io.lowtide.platform.fake;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lowtide.http.Http;
import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** One node of a {@link FakeProxmox} on a loopback port. It writes HTTP itself, since the JDK's server cannot set the status line. */
public final class FakeProxmoxServer implements AutoCloseable {
    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final FakeProxmox proxmox;
    private final String node;

    public FakeProxmoxServer(FakeProxmox proxmox, String node) throws IOException {
        this.proxmox = proxmox;
        this.node = node;
        Thread thread = new Thread(this::serve, "fake-" + node);
        thread.setDaemon(true);
        thread.start();
    }

    public String url() {
        return "http://127.0.0.1:" + listener.getLocalPort();
    }

    private void serve() {
        while (!listener.isClosed()) {
            try (Socket socket = listener.accept()) {
                Http.Reply reply = proxmox.answer(
                        node, read(new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8))));
                socket.getOutputStream()
                        .write("HTTP/1.1 %d %s\r\nContent-Length: %d\r\nConnection: close\r\n\r\n"
                                .formatted(reply.status(), reply.reason(), reply.body().length)
                                .getBytes(UTF_8));
                socket.getOutputStream().write(reply.body());
            } catch (IOException e) {
                // A node that is off drops the connection.
                continue;
            }
        }
    }

    private Http.Request read(BufferedReader in) throws IOException {
        String[] start = Optional.ofNullable(in.readLine())
                .orElseThrow(EOFException::new)
                .split(" ");
        Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        for (String line = in.readLine(); !line.isEmpty(); line = in.readLine()) {
            headers.put(line.split(": ", 2)[0], line.split(": ", 2)[1]);
        }
        StringBuilder body = new StringBuilder();
        while (body.length() < Integer.parseInt(headers.getOrDefault("Content-Length", "0"))) {
            body.append((char) in.read());
        }
        return new Http.Request(
                start[0], url() + start[1], headers, body.isEmpty() ? null : body.toString(), Duration.ZERO);
    }

    @Override
    public void close() throws IOException {
        listener.close();
    }
}
