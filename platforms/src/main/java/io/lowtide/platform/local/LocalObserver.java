package io.lowtide.platform.local;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.event.Limits;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.CpuRates;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Listing;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.Mobility;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.LongSupplier;
import java.util.stream.Stream;

/** This machine as one server. Its applications are its cgroups, or else its processes by the name of the program. */
public final class LocalObserver implements ClusterObserver {
    private static final double MIB = 1 << 20;

    private final String serverId;
    private final Path cgroups;
    private final Path proc;
    private final LongSupplier nanos;
    private final CpuRates rates = new CpuRates();

    LocalObserver(String serverId, Path cgroups, Path proc, LongSupplier nanos) {
        this.serverId = serverId;
        this.cgroups = cgroups;
        this.proc = proc;
        this.nanos = nanos;
    }

    @Override
    public List<HostReading> read() {
        return read(true);
    }

    @Override
    public List<HostReading> inspect(Set<String> serverIds) {
        return serverIds.contains(serverId) ? read(false) : List.of();
    }

    @Override
    public Map<String, MachineIdentity> identities() {
        return Map.of(serverId, MachineIdentity.UNKNOWN.named(List.of("localhost")));
    }

    private List<HostReading> read(boolean endsInterval) {
        rates.begin(nanos.getAsLong(), endsInterval);
        List<GuestReading> apps = units();
        apps = apps.isEmpty() ? programs() : apps;
        double memoryMib = field(proc.resolve("meminfo"), "MemTotal:").orElse(0) / 1024;
        OptionalDouble freeKib = field(proc.resolve("meminfo"), "MemAvailable:");
        return List.of(new HostReading(
                serverId,
                Runtime.getRuntime().availableProcessors(),
                memoryMib,
                null,
                apps.stream()
                        .sorted(Comparator.comparingDouble(app -> -app.memoryMib()))
                        .limit(Limits.APPS_PER_SERVER)
                        // Nothing is promised to these, so their size is what they use.
                        .map(app -> app.using(app.memoryMib()))
                        .toList(),
                Listing.VERIFIED,
                freeKib.isPresent() ? freeKib.getAsDouble() / 1024 : null));
    }

    /** The services, machines and sessions in the slices of cgroup v2. */
    private List<GuestReading> units() {
        try (Stream<Path> found = Files.find(
                cgroups,
                2,
                (path, kind) ->
                        kind.isDirectory() && String.valueOf(path.getParent()).endsWith(".slice"))) {
            return found.sorted()
                    .flatMap(unit -> field(unit.resolve("cpu.stat"), "usage_usec ").stream()
                            .mapToObj(micros -> unit(unit, micros)))
                    .toList();
        } catch (IOException | UncheckedIOException e) {
            return List.of();
        }
    }

    private GuestReading unit(Path unit, double usedMicros) {
        // The total at the end of this line is the time for which some task of the unit has waited for a CPU.
        OptionalDouble waitMicros = field(unit.resolve("cpu.pressure"), "some ");
        Double waited = waitMicros.isPresent() ? rates.cores("wait " + unit, waitMicros.getAsDouble() / 1e6) : null;
        return new GuestReading(
                String.valueOf(unit.getFileName()),
                GuestState.RUNNING,
                rates.cores(unit.toString(), usedMicros / 1e6),
                requireNonNullElse(waited, 0.0),
                0,
                field(unit.resolve("memory.current"), "").orElse(0) / MIB,
                Mobility.FREE,
                false,
                null);
    }

    private List<GuestReading> programs() {
        Map<String, GuestReading> programs = new TreeMap<>();
        ProcessHandle.allProcesses().forEach(process -> {
            ProcessHandle.Info info = process.info();
            if (info.command().isPresent() && info.totalCpuDuration().isPresent()) {
                String name = info.command().get().replaceFirst(".*[/\\\\]", "");
                Double cores = rates.cores(
                        Long.toString(process.pid()),
                        (double) info.totalCpuDuration().get().toNanos() / 1e9);
                double memoryMib =
                        field(proc.resolve(process.pid() + "/status"), "VmRSS:").orElse(0) / 1024;
                programs.merge(
                        name,
                        GuestReading.running(name, cores, 0, memoryMib),
                        (one, other) -> GuestReading.running(
                                name,
                                one.usedCores() == null
                                        ? other.usedCores()
                                        : Double.valueOf(one.usedCores() + requireNonNullElse(other.usedCores(), 0.0)),
                                0,
                                one.memoryMib() + other.memoryMib()));
            }
        });
        return List.copyOf(programs.values());
    }

    /** The last number on the first line with a prefix. The file may be gone, as its process or unit may. */
    private static OptionalDouble field(Path file, String prefix) {
        try {
            return Files.readAllLines(file, StandardCharsets.ISO_8859_1).stream()
                    .filter(line -> line.startsWith(prefix))
                    .mapToDouble(line -> Double.parseDouble(line.replaceAll(".*=|\\D", "")))
                    .findFirst();
        } catch (IOException | NumberFormatException e) {
            return OptionalDouble.empty();
        }
    }
}
