package io.lowtide.cli.maintenance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.text.InputException;
import io.lowtide.service.console.FlagValues;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.storage.Shell;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One run of the operator's hook. All that is known of it is in a folder, so the hook outlives the command that
 * started it, and the same command given again learns how it ended. It never runs twice.
 */
final class HookRun {
    /** The signals of a terminal are ignored, since a patch that is interrupted does more harm than one that ends. */
    private static final String WRAPPER = """
            trap '' HUP INT
            echo $$ > "$0/pid"
            LOWTIDE_SERVER=$2 sh -c "$1" lowtide "$2" < /dev/null > "$0/output" 2>&1
            echo $? > "$0/status.next" && mv "$0/status.next" "$0/status"
            """;

    private static final int MOST_LINE_BYTES = 1 << 20;
    private static final Duration TIME_TO_START = Duration.ofSeconds(20);
    private static final Pattern PLAIN_NAME = Pattern.compile("\\w[\\w.@:-]*");

    private final Path folder;
    private long shownBytes;

    private HookRun(Path folder) {
        this.folder = folder;
    }

    private static Path root() {
        String home = requireNonNullElse(System.getenv("HOME"), System.getProperty("user.home"));
        return Path.of(
                        Optional.ofNullable(System.getenv("XDG_STATE_HOME"))
                                .filter(path -> !path.isEmpty())
                                .orElse(home + "/.local/state"),
                        "lowtide",
                        "hooks")
                .toAbsolutePath();
    }

    /** Throws if the hook could not know its server, or runs could not be recorded. Returns the command for the shell. */
    static String check(String hook) {
        String program = hook.strip().split("\\s", 2)[0];
        Subcommand.require(
                !program.matches("[\\w.-]*/[\\w./-]+")
                        || Files.exists(Path.of(program))
                        || Files.exists(FlagValues.path(hook)),
                "--hook names " + program + ", and there is no such file");
        boolean namesServer =
                Stream.of("{server}", "$1", "${1", "LOWTIDE_SERVER").anyMatch(hook::contains);
        boolean script = !namesServer && hook.contains("/") && Files.isRegularFile(FlagValues.path(hook));
        Subcommand.require(
                namesServer || script,
                "--hook runs on this machine, so it must name the server, as in 'ssh {server} reboot', or be the path of a script");
        Subcommand.require(
                !script || Files.isExecutable(Path.of(hook)), hook + " is not executable; run: chmod +x " + hook);
        InputException.using(
                root() + ", where runs of the hook are recorded (XDG_STATE_HOME)",
                () -> Files.createDirectories(root()));
        return script ? Shell.quote(Path.of(hook)) + " \"$1\"" : hook;
    }

    /** A run that has not started. */
    static HookRun create() throws IOException {
        Path folder = root().resolve(UUID.randomUUID().toString());
        return new HookRun(Files.createDirectory(
                folder, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------"))));
    }

    /** Empty for a run of another user, or on another machine. */
    static Optional<HookRun> find(@Nullable String id) {
        return Optional.ofNullable(id)
                .filter(name -> name.matches("[0-9a-f-]{36}"))
                .map(root()::resolve)
                .filter(Files::isDirectory)
                .map(HookRun::new);
    }

    String id() {
        return String.valueOf(folder.getFileName());
    }

    Path output() {
        return folder.resolve("output");
    }

    boolean started() {
        return Files.exists(folder.resolve("started"));
    }

    /** Does nothing if another command has just started it. */
    void start(String hook, String serverId) throws IOException {
        boolean quotable =
                !hook.contains("{server}") || PLAIN_NAME.matcher(serverId).matches();
        try {
            Files.writeString(
                    folder.resolve("started"), serverId, StandardOpenOption.CREATE_NEW, StandardOpenOption.SYNC);
        } catch (FileAlreadyExistsException e) {
            return;
        }
        String command = quotable
                ? hook.replace("{server}", serverId)
                : "echo 'This name cannot stand for {server} in a shell. Write \"$1\" in the hook instead.'; exit 2";
        new ProcessBuilder("sh", "-c", WRAPPER, folder.toString(), command, serverId)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
    }

    /** Whether a run for this server is alive, be it of a turn that has failed or was cancelled. */
    static boolean anyRunningFor(String serverId) throws IOException {
        if (!Files.isDirectory(root())) {
            return false;
        }
        try (Stream<Path> folders = Files.list(root())) {
            for (HookRun run : folders.map(HookRun::new).toList()) {
                if (run.read("started").equals(serverId.strip()) && run.running()) {
                    return true;
                }
            }
            return false;
        }
    }

    boolean running() throws IOException {
        String pid = read("pid");
        if (!pid.matches("\\d{1,10}")) {
            return started() && age().compareTo(TIME_TO_START) < 0;
        }
        // The folder's name tells the hook from a later process with the same id.
        return ProcessHandle.of(Long.parseLong(pid))
                .flatMap(process -> process.info().commandLine())
                .filter(line -> line.contains(id()))
                .isPresent();
    }

    Duration age() throws IOException {
        return Duration.between(
                Files.getLastModifiedTime(folder.resolve("started")).toInstant(), Instant.now());
    }

    /** What went wrong in a run that has ended, as a clause. */
    Optional<String> failure() throws IOException {
        String status = read("status");
        return status.equals("0")
                ? Optional.empty()
                : Optional.of((status.isEmpty()
                                ? "the hook was killed, or its machine restarted"
                                : "the hook ended with status " + status)
                        + ", and its output is in " + output());
    }

    /** The whole lines that it has printed since the last call. */
    List<String> newOutput() throws IOException {
        try (InputStream in = Files.newInputStream(output())) {
            in.skipNBytes(shownBytes);
            byte[] bytes = in.readNBytes(MOST_LINE_BYTES);
            int length = bytes.length;
            while (length > 0 && bytes[length - 1] != '\n') {
                length--;
            }
            // A longer line is shown in parts, or nothing after it ever would be.
            length = length == 0 && bytes.length == MOST_LINE_BYTES ? bytes.length : length;
            shownBytes += length;
            return new String(bytes, 0, length, UTF_8).lines().toList();
        } catch (NoSuchFileException e) {
            return List.of();
        }
    }

    private String read(String name) throws IOException {
        try {
            return Files.readString(folder.resolve(name)).strip();
        } catch (NoSuchFileException e) {
            return "";
        }
    }

    void delete() throws IOException {
        org.apache.kafka.common.utils.Utils.delete(folder.toFile());
    }
}
