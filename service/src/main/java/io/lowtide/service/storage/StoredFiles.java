package io.lowtide.service.storage;

import java.io.File;
import java.nio.file.AccessMode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The entries that Lowtide keeps in a folder. Anything else in it, such as lost+found or .ssh, is not its business. */
public record StoredFiles(Path folder, List<String> names) {
    static final String LOCK = "lock";

    /** The files that need write access. All others are only read, or replaced by renaming a new file over them. */
    private static final Pattern WRITTEN_IN_PLACE =
            Pattern.compile("lock|.*\\.(lock|log|index|timeindex|txnindex|next|tmp)");

    /** Kafka's deepest files are in kafka/PARTITION. */
    private static final int MOST_DEPTH = 3;

    /** The entries of the embedded Kafka and registry. */
    public static StoredFiles ofKafka(Path dataFolder) {
        return new StoredFiles(dataFolder, List.of(LOCK, "schemas.jsonl", "schemas.jsonl.next", "kafka"));
    }

    public static StoredFiles ofAgent(Path stateFolder) {
        return new StoredFiles(stateFolder, List.of(LOCK, "journal.jsonl", "journal.jsonl.next"));
    }

    /** Names the first entry that would stop a start by this user, with its owner and the remedy. */
    public Optional<String> startProblem(Account user) {
        return problem(user, StoredFiles::writtenInPlace);
    }

    /** The {@link #startProblem}, or else another user's file that this user cannot write. Kafka's own may be read-only. */
    public Optional<String> accessProblem(Account user) {
        return problem(
                user, file -> writtenInPlace(file) || !Account.ownerOf(file).equals(Optional.of(user.name())));
    }

    private static boolean writtenInPlace(Path file) {
        return WRITTEN_IN_PLACE.matcher(String.valueOf(file.getFileName())).matches();
    }

    private Optional<String> problem(Account user, Predicate<Path> written) {
        if (!Files.isDirectory(folder)) {
            return Optional.empty();
        }
        return Stream.concat(
                        Stream.of(folder),
                        names.stream().flatMap(name -> withContents(folder.resolve(name), MOST_DEPTH)))
                .filter(entry -> !user.may(AccessMode.READ, entry)
                        || ((Files.isDirectory(entry) || written.test(entry)) && !user.may(AccessMode.WRITE, entry))
                        || (Files.isDirectory(entry) && !user.may(AccessMode.EXECUTE, entry)))
                // Most of the names are optional, and a running Kafka deletes files.
                .filter(Files::exists)
                .findFirst()
                .map(entry -> describe(entry, user));
    }

    private static Stream<Path> withContents(Path entry, int depth) {
        File[] contents = depth == 0 ? null : entry.toFile().listFiles();
        return contents == null
                ? Stream.of(entry)
                : Stream.concat(
                        Stream.of(entry),
                        Arrays.stream(contents).sorted().flatMap(file -> withContents(file.toPath(), depth - 1)));
    }

    private String describe(Path entry, Account user) {
        String owner = Account.ownerOf(entry).orElse("an unknown user");
        String problem = entry + " belongs to " + owner + ", and " + user.name() + " cannot read and write it. ";
        if (owner.equals(user.name())) {
            return problem + "Unless its disk is read-only, run: chmod -R u+rwX " + Shell.quote(folder);
        }
        boolean othersFolder =
                !owner.equals(Account.ROOT) && Account.ownerOf(folder).equals(Optional.of(owner));
        return problem + (othersFolder ? "Start Lowtide as " + owner + ", or as" : "As") + " root, run: chown -R "
                + user.name() + ": " + Shell.quote(folder);
    }
}
