package io.lowtide.console.http;

import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.time.Duration;
import org.eclipse.jetty.http.HttpException;
import org.eclipse.jetty.http.UriCompliance;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.AbstractConnectionFactory;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.handler.ErrorHandler;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Jetty on one port, with Lowtide's limits and security headers. Thread-safe. */
public final class WebServer implements AutoCloseable {
    public static final int MOST_WAITING_CLIENTS = 64;
    public static final Duration CLIENT_TIMEOUT = Duration.ofSeconds(10);

    private static final Logger LOG = LoggerFactory.getLogger(WebServer.class);
    private static final int BACKLOG = 512;

    /** A browser also sends the cookies of every other program on localhost. */
    private static final int MOST_HEADER_BYTES = 64 << 10;

    private static final String CONTENT_SECURITY_POLICY =
            "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; frame-ancestors 'none'; form-action 'none'; base-uri 'none'";

    private final Server server;
    private final ServerConnector connector;
    private final SlowClients slowClients;

    /** It may block. An {@link HttpException} gives its own status, and any other exception a 500 and a log line. */
    public interface Routes {
        Reply answer(Request request, byte[] body) throws IOException;
    }

    /** Speaks HTTPS if it has a certificate. A request's body is cut off at the limit. Throws {@link BindException}. */
    public WebServer(
            InetSocketAddress address,
            @Nullable ServerCertificate certificate,
            int mostBodyBytes,
            Duration clientTimeout,
            Routes routes)
            throws IOException {
        // A client that stalls in its body holds a thread, so there are more threads than such clients.
        QueuedThreadPool threads = new QueuedThreadPool(2 * MOST_WAITING_CLIENTS, 2);
        threads.setName("lowtide-http");
        threads.setStopTimeout(1000);
        server = new Server(threads);
        slowClients = new SlowClients(server.getScheduler(), clientTimeout);
        HttpConnectionFactory http = new HttpConnectionFactory(httpSettings());
        http.addEventListener(slowClients);
        connector = new ServerConnector(
                server,
                /* acceptors= */ 0,
                /* selectors= */ 1,
                AbstractConnectionFactory.getFactories(certificate == null ? null : tls(certificate), http));
        connector.setHost(address.getAddress().getHostAddress());
        connector.setPort(address.getPort());
        connector.setAcceptQueueSize(BACKLOG);
        connector.setIdleTimeout(clientTimeout.toMillis());
        server.addConnector(connector);
        server.setErrorHandler(this::sendError);
        server.setHandler(new Handler.Abstract() {
            @Override
            public boolean handle(Request request, Response response, Callback callback) throws IOException {
                byte[] body = readBody(request, mostBodyBytes);
                return send(routes.answer(request, body), response, callback);
            }
        });
        try {
            connector.open();
        } catch (IOException e) {
            throw e.getCause() instanceof BindException refusal ? refusal : e;
        }
        LifeCycle.start(server);
    }

    private static HttpConfiguration httpSettings() {
        HttpConfiguration settings = new HttpConfiguration();
        settings.setSendServerVersion(false);
        settings.setRequestHeaderSize(MOST_HEADER_BYTES);
        // A name in a path may hold an encoded slash or percent sign. That is safe, as no path is mapped to a file.
        settings.setUriCompliance(UriCompliance.UNSAFE.without(
                "names", UriCompliance.Violation.BAD_PERCENT_ENCODING, UriCompliance.Violation.UTF16_ENCODINGS));
        // The routes check the host name themselves, because probes may come by a name that the certificate lacks.
        settings.addCustomizer(new SecureRequestCustomizer(/* sniHostCheck= */ false));
        return settings;
    }

    private static SslContextFactory.Server tls(ServerCertificate certificate) {
        SslContextFactory.Server tls = new SslContextFactory.Server();
        tls.setSslContext(certificate.context());
        return tls;
    }

    public int port() {
        return connector.getLocalPort();
    }

    private byte[] readBody(Request request, int mostBytes) {
        byte[] body;
        try {
            body = Content.Source.asInputStream(request).readNBytes(mostBytes);
        } catch (IOException e) {
            throw new HttpException.RuntimeException(400, "the body did not arrive whole", e);
        }
        // From here on the client waits for the route, which may take longer than a client may.
        slowClients.stopWaiting(request.getConnectionMetaData().getConnection());
        request.addIdleTimeoutListener(timeout -> false);
        return body;
    }

    /** Jetty calls this for a malformed request, and for whatever a route throws. */
    private boolean sendError(Request request, Response response, Callback callback) {
        Object message = request.getAttribute(ErrorHandler.ERROR_MESSAGE);
        if (response.getStatus() == 500) {
            Throwable cause = (Throwable) request.getAttribute(ErrorHandler.ERROR_EXCEPTION);
            LOG.error(
                    "{} {} has failed",
                    request.getMethod(),
                    request.getHttpURI().getPath(),
                    cause);
            message = "Lowtide has met a fault of its own. Its log has the cause.";
        }
        return send(Reply.error(response.getStatus(), String.valueOf(message)), response, callback);
    }

    private boolean send(Reply reply, Response response, Callback callback) {
        response.setStatus(reply.status());
        reply.headers().forEach(response.getHeaders()::put);
        response.getHeaders()
                .put("Content-Security-Policy", CONTENT_SECURITY_POLICY)
                .put("X-Content-Type-Options", "nosniff")
                .put("Cache-Control", "no-cache");
        Connection connection = response.getRequest().getConnectionMetaData().getConnection();
        slowClients.waitForReplyToBeRead(connection);
        Content.Sink.write(
                response, true, reply.body(), Callback.from(() -> slowClients.waitForRequest(connection), callback));
        return true;
    }

    @Override
    public void close() {
        LifeCycle.stop(server);
    }
}
