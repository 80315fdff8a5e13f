package io.lowtide.service.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.AccessMode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A user of this machine, and what that user may do to files.
 *
 * @param groups the names of the user's groups, the primary one first. Empty for the user of this process
 */
public record Account(String name, List<String> groups, boolean isCurrent) {
    static final String ROOT = "root";

    public static Account current() {
        return new Account(System.getProperty("user.name"), List.of(), true);
    }

    /** The user that the service runs as. Root may open anything, so under root it is the owner of the data folder. */
    public static Account ofService(Path dataFolder) {
        Account current = current();
        return ownerOf(dataFolder)
                .filter(owner -> current.isRoot() && !owner.equals(ROOT))
                .map(owner -> new Account(owner, groupsOf(owner), false))
                .orElse(current);
    }

    /** A number if the owner has no name. Empty if the file is missing or out of reach. */
    public static Optional<String> ownerOf(Path file) {
        try {
            return Optional.of(Files.getOwner(file).getName());
        } catch (IOException | UnsupportedOperationException e) {
            return Optional.empty();
        }
    }

    boolean isRoot() {
        return name.equals(ROOT);
    }

    /** The group through which another user's file can be shared with this user. */
    public String primaryGroup() {
        return (isCurrent ? groupsOf(name) : groups).stream().findFirst().orElse(name);
    }

    public boolean may(AccessMode access, Path file) {
        if (!isCurrent) {
            return modeAllows(access, file) || aclAllows(access, file);
        }
        return switch (access) {
            case READ -> Files.isReadable(file);
            case WRITE -> Files.isWritable(file);
            case EXECUTE -> Files.isExecutable(file);
        };
    }

    private boolean modeAllows(AccessMode access, Path file) {
        try {
            PosixFileAttributes attributes = Files.readAttributes(file, PosixFileAttributes.class);
            String role = attributes.owner().getName().equals(name)
                    ? "OWNER"
                    : groups.contains(attributes.group().getName()) ? "GROUP" : "OTHERS";
            return attributes.permissions().stream()
                    .anyMatch(permission -> permission.name().equals(role + "_" + access));
        } catch (IOException | UnsupportedOperationException e) {
            return false;
        }
    }

    /** Java cannot read a POSIX ACL, so the system is asked as that user, where it has the tool. */
    private boolean aclAllows(AccessMode access, Path file) {
        String test = switch (access) {
            case READ -> "-r";
            case WRITE -> "-w";
            case EXECUTE -> "-x";
        };
        return outputOf(
                        "setpriv",
                        "--reuid=" + name,
                        "--regid=" + primaryGroup(),
                        "--init-groups",
                        "test",
                        test,
                        file.toAbsolutePath().toString())
                .isPresent();
    }

    private static List<String> groupsOf(String user) {
        return outputOf("id", "-Gn", user).stream()
                .flatMap(names -> Stream.of(names.strip().split(" ")))
                .toList();
    }

    /** Empty if the command fails or is not installed. */
    private static Optional<String> outputOf(String... command) {
        try {
            Process process = new ProcessBuilder(command)
                    .redirectError(ProcessBuilder.Redirect.DISCARD)
                    .start();
            String output = new String(process.getInputStream().readAllBytes(), UTF_8);
            return process.onExit().join().exitValue() == 0 ? Optional.of(output) : Optional.empty();
        } catch (IOException e) {
            return Optional.empty();
        }
    }
}
