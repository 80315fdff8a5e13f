package io.lowtide.platform.ipmi;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.BmcAddress;
import io.lowtide.config.Secrets;
import io.lowtide.config.text.InputException;
import io.lowtide.event.Require;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.PowerControl;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.PowerMeter;
import io.lowtide.platform.PowerReading;
import io.lowtide.platform.Subprocess;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Power control through the BMCs that it {@link #controls}, with ipmitool. It never cuts power. Thread-safe. */
public final class IpmiPower implements PowerControl, PowerMeter {
    private static final Duration LIMIT = Duration.ofSeconds(20);
    private static final Pattern STATE = Pattern.compile("Chassis Power is (on|off)");

    private static final Pattern IDENTIFIER = Pattern.compile("(?m)^\\s*(?:System GUID|Product Serial)\\s*:(.*)$");

    /** Left to itself ipmitool asks the BMC for its cipher suites, and waits 10 s on one that does not answer that. */
    private static final List<String> USUAL_CIPHER_SUITES = List.of("17", "3");

    private final Map<String, BmcAddress.Ipmi> addresses;
    private final String user;
    private final String password;
    private final List<String> cipherSuites;
    private final Set<String> withoutDcmi = ConcurrentHashMap.newKeySet();
    private final Map<String, String> workingSuites = new ConcurrentHashMap<>();

    /**
     * The addresses are by server. The settings are {@code ipmi.user}, {@code ipmi.password} or
     * {@code ipmi.password.file}, and {@code ipmi.cipher.suite}. Throws {@link InputException} if they are wrong.
     */
    public IpmiPower(Map<String, BmcAddress.Ipmi> addresses, Map<String, String> settings) {
        this.addresses = Map.copyOf(addresses);
        user = settings.getOrDefault("ipmi.user", "").strip();
        password = Secrets.get(settings, "ipmi.password");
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

    @Override
    public boolean controls(String server) {
        return addresses.containsKey(server);
    }

    /** Every session is opened as an administrator, so an account that can read the power can also switch it. */
    @Override
    public CompletableFuture<PowerInspection> inspectPower(String server) {
        BmcAddress.Ipmi address = requireNonNull(addresses.get(server));
        return readPower(server)
                .thenCompose(unused -> identity(server))
                .thenApply(identity -> new PowerInspection(
                        PowerInspection.Route.BMC,
                        PowerInspection.Route.BMC,
                        new PowerInspection.Bmc(address.toString(), identity, false)));
    }

    /** The serial of the chassis is left out, since the blades of an enclosure share it. */
    private CompletableFuture<MachineIdentity> identity(String server) {
        String suite = workingSuites.get(server);
        if (suite == null) {
            return CompletableFuture.completedFuture(MachineIdentity.UNKNOWN);
        }
        return run(server, suite, "mc", "guid")
                .thenCompose(guid -> run(server, suite, "fru", "print", "0")
                        .thenApply(fru -> MachineIdentity.of(IDENTIFIER
                                .matcher(guid.output() + "\n" + fru.output())
                                .results()
                                .map(found -> found.group(1))
                                .toArray(String[]::new))));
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
        return readPower(server).thenCompose(reading -> {
            String suite = workingSuites.get(server);
            return suite == null || reading.state() == PowerReading.State.FAILED
                    ? CommandResult.refusal(reading.problem())
                    : run(server, suite, "chassis", "power", word)
                            .thenApply(ended -> ended.failure() == null
                                    ? CommandResult.success()
                                    : new CommandResult.Failed(describe(server, ended), false));
        });
    }

    @Override
    public CompletableFuture<PowerReading> readPower(String server) {
        String known = workingSuites.get(server);
        return read(server, known == null ? cipherSuites : List.of(known));
    }

    private CompletableFuture<PowerReading> read(String server, List<String> suites) {
        return run(server, suites.get(0), "chassis", "power", "status").thenCompose(ended -> {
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

    @Override
    public boolean meters(String server) {
        return controls(server);
    }

    /** By DCMI, or from the sensor list where a BMC has answered without it. */
    @Override
    public CompletableFuture<OptionalDouble> readWatts(String server) {
        String suite = workingSuites.get(server);
        if (suite == null) {
            return readPower(server)
                    .thenCompose(
                            unused -> workingSuites.containsKey(server) ? readWatts(server) : PowerMeter.noReading());
        }
        if (withoutDcmi.contains(server)) {
            return readSensors(server, suite);
        }
        return run(server, suite, "dcmi", "power", "reading").thenCompose(ended -> {
            OptionalDouble watts = WattsReplies.ofDcmi(ended.output());
            if (watts.isPresent() || !(ended.output() + ended.errors()).matches("(?s).*(DCMI|power reading).*")) {
                return CompletableFuture.completedFuture(watts);
            }
            // DCMI may give 0 only while the server is off, so it is given up only once the sensors have done better.
            return readSensors(server, suite).thenApply(sensed -> {
                if (sensed.isPresent()) {
                    withoutDcmi.add(server);
                }
                return sensed;
            });
        });
    }

    private CompletableFuture<OptionalDouble> readSensors(String server, String suite) {
        return run(server, suite, "sdr", "list", "full").thenApply(ended -> WattsReplies.ofSensors(ended.output()));
    }

    /** The password goes through the environment, where other users cannot read it. */
    private CompletableFuture<Subprocess.Ended> run(String server, String suite, String... words) {
        BmcAddress.Ipmi address = requireNonNull(addresses.get(server));
        return Subprocess.start(
                Stream.concat(
                                Stream.of(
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
                                        "2"),
                                Arrays.stream(words))
                        .toList(),
                Map.of("IPMITOOL_PASSWORD", password, "IPMI_PASSWORD", password),
                LIMIT);
    }

    private String describe(String server, Subprocess.Ended ended) {
        if (!ended.started()) {
            return "ipmitool could not be started; install it (ipmitool on Debian)";
        }
        String said =
                ended.lastErrorLine().orElse(requireNonNullElse(ended.failure(), "its answer was not understood"));
        return Require.oneLine("the BMC of " + server + " at "
                + requireNonNull(addresses.get(server)).host() + " cannot be used: " + said.replace(password, "***")
                + "; check its address and the password, and that ipmi.user is an administrator");
    }
}
