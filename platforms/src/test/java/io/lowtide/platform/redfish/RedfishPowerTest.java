package io.lowtide.platform.redfish;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import io.lowtide.config.BmcAddress;
import io.lowtide.http.Http;
import io.lowtide.http.Tls;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.PowerReading;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RedfishPowerTest {
    private FakeBmc bmc;
    private RedfishPower power;

    @BeforeEach
    void start() throws IOException {
        bmc = FakeBmc.plain();
        power = bmc.driver(FakeBmc.SIGN_IN);
    }

    @AfterEach
    void stop() {
        bmc.close();
    }

    @Test
    void aServerCountsAsOnUntilItIsOffAndNoRequestIsRedundant() {
        assertThat(power.powerOn("job", "s").join()).isEqualTo(CommandResult.success());
        assertThat(power.shutDown("job", "s").join()).isEqualTo(CommandResult.success());
        assertThat(power.readPower("s").join()).isEqualTo(PowerReading.ON);
        bmc.powerState = "Off";
        assertThat(power.readPower("s").join()).isEqualTo(PowerReading.OFF);
        assertThat(power.shutDown("job", "s").join()).isEqualTo(CommandResult.success());
        assertThat(power.powerOn("job", "s").join()).isEqualTo(CommandResult.success());
        assertThat(bmc.posted).containsExactly("/redfish/v1/Do/Reset GracefulShutdown", "/redfish/v1/Do/Reset On");
    }

    @ParameterizedTest
    @ValueSource(strings = {"'On','ForceOff'", "'GracefulShutdown'"})
    void nothingIsSentWithoutAGracefulWayOffAndAWayBack(String types) {
        bmc.allow(types);
        assertThat(power.shutDown("job", "s").join()).isInstanceOf(CommandResult.Refused.class);
        assertThat(bmc.posted).isEmpty();
    }

    @Test
    void whereBasicIsRefusedEachCallHasASessionAndEndsIt() {
        bmc.sessionsOnly = true;
        assertThat(power.inspectPower("s").join().shutdown().problem()).isNull();
        assertThat(power.shutDown("job", "s").join()).isEqualTo(CommandResult.success());
        bmc.resources.remove("/redfish/v1/Chassis/7");
        assertThat(power.readWatts("s").join()).isEmpty();
        assertThat(bmc.logins).isEqualTo(3);
        assertThat(bmc.sessions).isEmpty();
    }

    @Test
    void aSessionThatCannotBeEndedIsUsedAgain() {
        bmc.sessionsOnly = true;
        bmc.refusesLogout = true;
        assertThat(List.of(power.readPower("s").join(), power.readPower("s").join()))
                .containsOnly(PowerReading.ON);
        bmc.refusesLogout = false;
        power.readPower("s").join();
        assertThat(bmc.logins).isEqualTo(1);
        assertThat(bmc.sessions).isEmpty();
    }

    @Test
    void aWrongPasswordIsSentOnceInEachWay() {
        power = bmc.driver(Map.of("redfish.user", "lowtide", "redfish.password", "wrong"));
        assertThat(List.of(power.readPower("s").join(), power.readPower("s").join()))
                .allMatch(reading -> reading.problem().contains("refused the credentials"));
        power.readWatts("s").join();
        power.inspectPower("s").join();
        assertThat(bmc.wrongPasswords).isEqualTo(2);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aPasswordThatStopsWorkingIsTriedAgainAfterAMinuteAndThenEverLessOften(boolean sessionsOnly)
            throws IOException {
        bmc.sessionsOnly = sessionsOnly;
        AtomicLong minute = new AtomicLong();
        String right = bmc.password;
        RedfishClient client = new RedfishClient(
                bmc.origin(),
                Http.transport(Tls.fromCaOrFingerprint(Map.of(), "redfish.")),
                "lowtide",
                right,
                () -> TimeUnit.MINUTES.toNanos(minute.get()));
        assertThat(client.send(FakeBmc.SYSTEM, null).status()).isEqualTo(200);
        client.endSession();
        bmc.password = "new";
        for (; minute.get() < 91; minute.incrementAndGet()) {
            assertThat(client.send(FakeBmc.SYSTEM, null).status()).isEqualTo(401);
        }
        assertThat(bmc.wrongPasswords).as("at the minutes 0, 1 and 31").isEqualTo(3);
        bmc.password = right;
        assertThat(client.send(FakeBmc.SYSTEM, null).status()).isEqualTo(200);
    }

    @Test
    void aBmcThatIsOutOfSessionsAtFirstIsNotTakenToRefuseThePassword() {
        bmc.sessionsOnly = true;
        bmc.sessions.add("another tool's");
        assertThat(power.readPower("s").join().problem()).contains("out of sessions");
        bmc.sessions.clear();
        assertThat(power.readPower("s").join()).isEqualTo(PowerReading.ON);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "//idrac.internal", "//idrac.internal:443", "https://idrac.internal"})
    void theSessionsAreWhereTheRootSaysAndEachIsEndedWhateverHostItsLocationHas(String host) {
        bmc.sessionsOnly = true;
        bmc.sessionsPath = "/redfish/v1/Sessions";
        bmc.locationHost = host;
        bmc.put(
                "/redfish/v1",
                "{'Systems':{'@odata.id':'/redfish/v1/Systems'},'Links':{'Sessions':{'@odata.id':'/redfish/v1/Sessions'}}}");
        assertThat(power.readPower("s").join()).isEqualTo(PowerReading.ON);
        assertThat(bmc.sessions).isEmpty();
    }

    @Test
    void aPasswordThatHasBeenChangedIsTriedOnlyOnce() {
        bmc.sessionsOnly = true;
        power.readPower("s").join();
        bmc.password = "new";
        assertThat(List.of(power.readPower("s").join(), power.readPower("s").join()))
                .allMatch(reading -> reading.problem().contains("refused the credentials"));
        assertThat(bmc.logins).isEqualTo(2);
    }

    @Test
    void aRedirectIsFollowedOnlyOnTheSameHost() {
        bmc.resources.put("/redfish/v1/New", bmc.resources.get(FakeBmc.SYSTEM));
        bmc.redirects.put(FakeBmc.SYSTEM, "/redfish/v1/New");
        assertThat(power.readPower("s").join()).isEqualTo(PowerReading.ON);
        bmc.redirects.put(FakeBmc.SYSTEM, "http://127.0.0.2:1/redfish/v1/New");
        assertThat(power.readPower("s").join().problem()).contains("where the password is not sent");
        bmc.redirects.put(FakeBmc.SYSTEM, FakeBmc.SYSTEM);
        assertThat(power.readPower("s").join().problem()).contains("in a circle");
    }

    @ParameterizedTest
    @ValueSource(strings = {"15030100020246", "160301002a020000260301"})
    void oldTlsIsNamed(String answer) throws Exception {
        // Such a BMC answers with the alert protocol_version, or with a hello for TLS 1.0.
        byte[] bytes = HexFormat.of().parseHex(answer.length() > 14 ? answer + "00".repeat(33) + "002f00" : answer);
        try (ServerSocket old = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            CompletableFuture<PowerReading> reading = new RedfishPower(
                            Map.of("s", new BmcAddress.Redfish("https://127.0.0.1:" + old.getLocalPort(), "")),
                            FakeBmc.SIGN_IN,
                            false)
                    .readPower("s");
            try (Socket client = old.accept()) {
                client.getOutputStream().write(bytes);
                assertThat(reading.join().problem()).contains("only old TLS");
            }
        }
    }

    @Test
    void wattsComeFromTheNewerResourceOrElseTheOlder() {
        assertThat(power.readWatts("s").join()).hasValue(204.5);
        bmc.put("/redfish/v1/Chassis/7/Env", "{'PowerWatts':{'Reading':null}}");
        assertThat(power.readWatts("s").join()).hasValue(210);
        bmc.put("/redfish/v1/Chassis/7/Power", "{'PowerControl':[]}");
        assertThat(power.readWatts("s").join()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"401, redfish.password", "403, role Operator", "503, out of sessions"})
    void aRefusalNamesItsRemedy(int status, String remedy) {
        bmc.forcedStatus = status;
        assertThat(power.readPower("s").join().problem())
                .contains("the BMC of s", remedy)
                .doesNotContain("pässword");
    }

    @Test
    void anUnreachableBmcIsNeverTakenForOff() {
        bmc.close();
        PowerReading reading = power.readPower("s").join();
        assertThat(reading.state()).isEqualTo(PowerReading.State.FAILED);
        assertThat(reading.problem()).contains("check its address");
    }

    @Test
    void severalSystemsAreNotGuessedBetweenAndNoLinkLeavesTheBmc() {
        bmc.put(
                "/redfish/v1/Systems",
                "{'Members':[{'@odata.id':'/redfish/v1/Systems/1'},{'@odata.id':'/redfish/v1/Systems/2'}]}");
        assertThat(power.readPower("s").join().problem()).contains("2 systems");
        bmc.put("/redfish/v1/Systems", "{'Members':[{'@odata.id':'https://elsewhere.invalid/redfish/v1/Systems/1'}]}");
        assertThat(power.readPower("s").join().problem()).contains("lacks a link");
    }

    @Test
    void aSelfSignedCertificateIsRefusedUntilItIsPinnedOrTrusted(@TempDir Path folder) throws Exception {
        Path file = folder.resolve("bmc.p12");
        assertThat(new ProcessBuilder(
                                Path.of(System.getProperty("java.home"), "bin", "keytool")
                                        .toString(),
                                "-genkeypair",
                                "-keyalg",
                                "EC",
                                "-alias",
                                "bmc",
                                "-dname",
                                "CN=bmc",
                                "-ext",
                                "san=ip:127.0.0.1",
                                "-storepass",
                                "secret",
                                "-keystore",
                                file.toString())
                        .start()
                        .waitFor())
                .isZero();
        KeyStore store = KeyStore.getInstance(file.toFile(), "secret".toCharArray());
        KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
        keys.init(store, "secret".toCharArray());
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(keys.getKeyManagers(), null, null);
        HttpsServer server = HttpsServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.setHttpsConfigurator(new HttpsConfigurator(context));
        byte[] certificate = store.getCertificate("bmc").getEncoded();
        String fingerprint = HexFormat.ofDelimiter(":")
                .withUpperCase()
                .formatHex(MessageDigest.getInstance("SHA-256").digest(certificate));
        Path pem = Files.writeString(
                folder.resolve("ca.pem"),
                "-----BEGIN CERTIFICATE-----\n" + Base64.getMimeEncoder().encodeToString(certificate)
                        + "\n-----END CERTIFICATE-----\n");
        try (FakeBmc secure = new FakeBmc(server)) {
            assertThat(read(secure, "other", "").problem()).contains("certificate", "redfish.fingerprint", fingerprint);
            assertThat(read(secure, "redfish.fingerprint", "00".repeat(32)).problem())
                    .contains("certificate");
            assertThat(read(secure, "redfish.fingerprint", fingerprint)).isEqualTo(PowerReading.ON);
            assertThat(read(secure, "redfish.ca.file", pem.toString())).isEqualTo(PowerReading.ON);
        }
    }

    private static PowerReading read(FakeBmc bmc, String key, String value) {
        Map<String, String> settings = new HashMap<>(FakeBmc.SIGN_IN);
        settings.put(key, value);
        return bmc.driver(settings).readPower("s").join();
    }

    /** The captures are those of NVIDIA's libredfish, in the folder that the variable names. */
    @ParameterizedTest
    @CsvSource({"dell, 614", "hpe, 531", "lenovo, 700"})
    void aVendorsCaptureGivesItsPowerStateAndWatts(String vendor, double watts) throws IOException {
        String captures = System.getenv("REDFISH_CAPTURES");
        Assumptions.assumeTrue(captures != null, "REDFISH_CAPTURES is not set");
        Path root = Path.of(captures, vendor);
        bmc.resources.clear();
        try (Stream<Path> files = Files.walk(root)) {
            for (Path file : files.filter(path -> path.endsWith("index.json")).toList()) {
                bmc.resources.put("/redfish/" + root.relativize(file.getParent()), Files.readString(file));
            }
        }
        assertThat(power.readPower("s").join()).isEqualTo(PowerReading.ON);
        assertThat(power.readWatts("s").join()).hasValue(watts);
    }

    @Test
    void anInspectionGivesTheServersIdentityAndSwitchesNothing() {
        PowerInspection found = power.inspectPower("s").join();
        assertThat(found.bmc().identity())
                .isEqualTo(MachineIdentity.of("4C4C4544-0042-3510-8054-B4C04F4E3732", "cn7475"));
        assertThat(List.of(found.wake(), found.shutdown())).containsOnly(PowerInspection.Route.BMC);
        assertThat(bmc.powerState).isEqualTo("On");
    }

    @ParameterizedTest
    @ValueSource(strings = {"On", "Off"})
    void aReadOnlyAccountIsFoundOutBeforeItIsNeeded(String state) {
        bmc.readOnly = true;
        bmc.powerState = state;
        assertThat(power.inspectPower("s").join().wake().problem().remedy().advice())
                .isEqualTo("Give redfish.user the role Operator");
    }

    @Test
    void rightsThatWereJustProvenAreNotTriedAgain() {
        power.inspectPower("s").join();
        power.inspectPower("s").join();
        assertThat(bmc.posted).hasSize(1);
    }

    @Test
    void belowTheLevelOfPowerAnInspectionOnlyReads() {
        bmc.driver(FakeBmc.SIGN_IN, false).inspectPower("s").join();
        assertThat(bmc.posted).isEmpty();
    }

    @Test
    void aBmcWithNoGracefulShutdownCanStillWake() {
        bmc.allow("'On','ForceOff','PushPowerButton'");
        PowerInspection found = power.inspectPower("s").join();
        assertThat(found.shutdown().problem().remedy().advice())
                .isEqualTo("Give a sleep hook that shuts the server down, as over SSH");
        assertThat(found.wake().problem()).isNull();
    }
}
