package io.lowtide.platform.ipmi;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.BmcAddress;
import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Source;
import io.lowtide.event.Require;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.PowerReading;
import io.lowtide.platform.Subprocess;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Power control through each server's BMC, with ipmitool. It never cuts power. Thread-safe. */
public final class IpmiPower implements PowerControl {
    private static final Duration LIMIT = Duration.ofSeconds(20);
    private static final Pattern STATE = Pattern.compile("Chassis Power is (on|off)");

    /** Left to itself ipmitool asks the BMC for its cipher suites, and waits 10 s on one that does not answer that. */
    private static final List<String> USUAL_CIPHER_SUITES = List.of("17", "3");

    private final Map<String, BmcAddress> addresses;
    private final String user;
    private final String password;
    private final List<String> cipherSuites;
    private final Map<String, String> workingSuites = new ConcurrentHashMap<>();

    /**
     * The addresses are by server. The settings are {@code ipmi.user}, {@code ipmi.password} or
     * {@code ipmi.password.file}, and {@code ipmi.cipher.suite}. Throws {@link InputException} if they are wrong.
     */
    public IpmiPower(Map<String, BmcAddress> addresses, Map<String, String> settings) {
        this.addresses = Map.copyOf(addresses);
        user = settings.getOrDefault("ipmi.user", "").strip();
        password = password(settings);
        if (user.isEmpty() || password.isEmpty()) {
            throw new InputException(
                    "the BMCs in --servers need ipmi.user, and ipmi.password or ipmi.password.file, in the file for --client-config");
        }
        String suite = settings.getOrDefault("ipmi.cipher.suite", "").strip();
        if (!suite.matches("(1?\\d)?")) {
            throw new InputException(
                    "ipmi.cipher.suite is " + InputException.quote(suite) + "; it must be a number such as 3 or 17");
        }
        cipherSuites = suite.isEmpty() ? USUAL_CIPHER_SUITES : List.of(suite);
    }

    private static String password(Map<String, String> settings) {
        String file = settings.get("ipmi.password.file");
        return file == null
                ? settings.getOrDefault("ipmi.password", "")
                : Source.of(Path.of(file.strip()))
                        .wholeText(4096)
                        .lines()
                        .findFirst()
                        .orElse("");
    }

    @Override
    public boolean controls(String server) {
        return addresses.containsKey(server);
    }

    @Override
    public CompletableFuture<CommandResult> powerOn(String jobId, String server) {
        return command(server, "on");
    }

    @Override
    public CompletableFuture<CommandResult> shutDown(String jobId, String server) {
        return command(server, "soft");
    }

    /** A reading comes first, so that the command itself is sent once, with a cipher suite that is known to work. */
    private CompletableFuture<CommandResult> command(String server, String word) {
        if (!controls(server)) {
            return CommandResult.refusal(server + " has no bmc in --servers");
        }
        return readPower(server).thenCompose(reading -> {
            String suite = workingSuites.get(server);
            return suite == null || reading.state() == PowerReading.State.FAILED
                    ? CommandResult.refusal(reading.problem())
                    : run(server, suite, word)
                            .thenApply(ended -> ended.failure() == null
                                    ? CommandResult.success()
                                    : new CommandResult.Failed(describe(server, ended), false));
        });
    }

    @Override
    public CompletableFuture<PowerReading> readPower(String server) {
        if (!controls(server)) {
            return CompletableFuture.completedFuture(PowerReading.UNSUPPORTED);
        }
        String known = workingSuites.get(server);
        return read(server, known == null ? cipherSuites : List.of(known));
    }

    private CompletableFuture<PowerReading> read(String server, List<String> suites) {
        return run(server, suites.get(0), "status").thenCompose(ended -> {
            Matcher state = STATE.matcher(ended.output());
            if (ended.failure() == null && state.find()) {
                workingSuites.put(server, suites.get(0));
                return CompletableFuture.completedFuture(
                        state.group(1).equals("on") ? PowerReading.ON : PowerReading.OFF);
            }
            workingSuites.remove(server);
            return suites.size() > 1 && ended.started()
                    ? read(server, suites.subList(1, suites.size()))
                    : CompletableFuture.completedFuture(PowerReading.failed(describe(server, ended)));
        });
    }

    /** The password goes through the environment, where other users cannot read it. */
    private CompletableFuture<Subprocess.Ended> run(String server, String suite, String word) {
        BmcAddress address = requireNonNull(addresses.get(server));
        return Subprocess.start(
                List.of(
                        "ipmitool",
                        "-I",
                        "lanplus",
                        "-H",
                        address.host(),
                        "-p",
                        Integer.toString(address.port()),
                        "-U",
                        user,
                        "-E",
                        "-C",
                        suite,
                        "-N",
                        "1",
                        "-R",
                        "2",
                        "chassis",
                        "power",
                        word),
                Map.of("IPMITOOL_PASSWORD", password, "IPMI_PASSWORD", password),
                LIMIT);
    }

    private String describe(String server, Subprocess.Ended ended) {
        if (!ended.started()) {
            return "ipmitool could not be started; install it (ipmitool on Debian)";
        }
        String said = ended.errors()
                .strip()
                .lines()
                .reduce((earlier, later) -> later)
                .orElse(requireNonNullElse(ended.failure(), "its answer was not understood"));
        return Require.oneLine("the BMC of " + server + " at "
                + requireNonNull(addresses.get(server)).host() + " cannot be used: " + said.replace(password, "***")
                + "; check its address, ipmi.user and the password");
    }
}
