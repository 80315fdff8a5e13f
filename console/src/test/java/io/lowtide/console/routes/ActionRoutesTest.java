package io.lowtide.console.routes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.console.feed.StatusCache;
import io.lowtide.console.signin.Sessions;
import io.lowtide.console.signin.UsersFile;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ActionRoutesTest {
    private static final String COMMANDS = "/api/v1/clusters/c/commands";
    private static final String PAUSE = "{\"action\":\"pause\"}";
    private static final String HASH = UsersFile.hash("the right one");

    @TempDir
    Path folder;

    private final RecordingLog log = new RecordingLog();
    private final AtomicLong nanos = new AtomicLong();
    private UsersFile users;
    private StatusServer server;

    @BeforeEach
    void start() throws IOException {
        users = new UsersFile(folder.resolve("users"));
        users.write(Map.of("kim", HASH));
        StatusCache cache = new StatusCache();
        ClusterStatus status = new ClusterStatus();
        status.setClusterId("c");
        cache.update(status);
        server = new StatusServer(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                cache,
                new Health(),
                log,
                new Sessions(users, nanos::get),
                null);
    }

    @AfterEach
    void stop() {
        server.close();
    }

    /** The first header of a name is the one that counts. */
    private String post(String route, String body, String... headers) throws IOException {
        try (Socket client = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
            client.getOutputStream()
                    .write(("POST " + route + " HTTP/1.0\r\n"
                                    + Stream.of(headers)
                                            .map(header -> header + "\r\n")
                                            .collect(Collectors.joining())
                                    + "Content-Type: application/json\r\nContent-Length: " + body.length() + "\r\n\r\n"
                                    + body)
                            .getBytes(UTF_8));
            return new String(client.getInputStream().readAllBytes(), UTF_8);
        }
    }

    private String signIn(String password) throws IOException {
        return post("/api/v1/session", "{\"user\":\"kim\",\"password\":\"" + password + "\"}");
    }

    private String authorization() throws IOException {
        return "Authorization: Bearer " + signIn("the right one").replaceFirst("(?s).*\"([0-9a-f]{64})\".*", "$1");
    }

    @Test
    void noActionSucceedsWithoutASignIn() throws IOException {
        for (String action : "approve reject pause resume drain undrain wake pin unpin clear clear-guest".split(" ")) {
            String body = "{\"action\":\"" + action + "\",\"target\":\"p1\"}";
            assertThat(post(COMMANDS, body)).contains(" 401 ");
            assertThat(post(COMMANDS, body, "Authorization: Bearer " + "0".repeat(64)))
                    .contains(" 401 ");
        }
        assertThat(log.commands).isEmpty();
        assertThat(post(COMMANDS, PAUSE, authorization())).contains(" 202 ");
        assertThat(log.commands)
                .extracting(OperatorCommand::getKind, OperatorCommand::getOperator)
                .containsExactly(tuple(CommandKind.PAUSE, "kim (page)"));
    }

    @Test
    void withoutUsersItIsReadOnly() throws IOException {
        Files.delete(users.path());
        assertThat(signIn("the right one")).contains(" 403 ", "lowtide passwd");
        assertThat(post(COMMANDS, PAUSE)).contains(" 403 ");
    }

    @ParameterizedTest
    @CsvSource({
        "Origin: http://other.example, 403",
        "Origin: null, 403",
        "Sec-Fetch-Site: cross-site, 403",
        "Sec-Fetch-Site: same-site, 403",
        "Host: other.example, 403",
        "Host: 127.0.0.1.other.example, 403",
        "Content-Type: text/plain, 415"
    })
    void aRequestThatAnotherSiteCouldMakeIsRefused(String header, int status) throws IOException {
        assertThat(post(COMMANDS, PAUSE, authorization(), header)).contains(" " + status + " ");
        assertThat(log.commands).isEmpty();
    }

    @Test
    void afterFiveWrongPasswordsEvenTheRightOneMustWait() throws IOException {
        for (int attempt = 0; attempt < 5; attempt++) {
            assertThat(signIn("guess " + attempt)).contains(" 401 ");
        }
        assertThat(signIn("the right one")).contains(" 429 ", "Retry-After: 300");
        nanos.addAndGet(Duration.ofMinutes(6).toNanos());
        assertThat(signIn("the right one")).contains(" 200 ");
    }

    @Test
    void oneUsersWrongPasswordsLockOutNoOtherAtTheSameAddress() throws IOException {
        for (int attempt = 0; attempt < 250; attempt++) {
            assertThat(post("/api/v1/session", "{\"user\":\"lee\",\"password\":\"a guess\"}"))
                    .contains(attempt < 5 ? " 401 " : " 429 ");
        }
        assertThat(signIn("the right one")).contains(" 200 ");
    }

    @Test
    void oneAddressThatTriesManyNamesIsStoppedBeforeItLocksEveryoneOut() throws IOException {
        for (int attempt = 0; attempt < 51; attempt++) {
            assertThat(post("/api/v1/session", "{\"user\":\"u" + attempt + "\",\"password\":\"a guess\"}"))
                    .contains(attempt < 50 ? " 401 " : " 429 ");
        }
    }

    @Test
    void aSessionEndsWithASignOutWithTimeAndWithItsPassword() throws IOException {
        String left = authorization();
        post("/api/v1/session/end", "{}", left);
        assertThat(post(COMMANDS, PAUSE, left)).contains(" 401 ");
        String old = authorization();
        nanos.addAndGet(Duration.ofHours(12).toNanos());
        assertThat(post(COMMANDS, PAUSE, old)).contains(" 401 ");
        String changed = authorization();
        users.write(Map.of("kim", UsersFile.hash("another one")));
        assertThat(post(COMMANDS, PAUSE, changed)).contains(" 401 ");
        assertThat(log.commands).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "[1",
                "{}",
                "{\"action\":\"drain\"}",
                "{\"action\":\"wake\",\"target\":\"a\",\"forMs\":-1}",
                "{\"action\":\"forget\"}"
            })
    void aMalformedCommandIsRefused(String body) throws IOException {
        assertThat(post(COMMANDS, body, authorization())).contains(" 400 ");
        assertThat(log.commands).isEmpty();
    }

    @Test
    void aBadLineInTheUsersFileIsNamed() throws IOException {
        Files.writeString(users.path(), Files.readString(users.path()) + "lee:secret\n");
        assertThat(signIn("the right one"))
                .contains(" 403 ", "line 2")
                .doesNotContain("No sign-in is set up", "secret");
    }
}
