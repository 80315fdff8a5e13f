package io.lowtide.service.doctor;

import io.lowtide.service.options.KafkaOptions;
import io.lowtide.service.options.SecretFiles;
import io.lowtide.service.storage.Account;
import io.lowtide.service.storage.Shell;
import java.nio.file.AccessMode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** Checks that the files with secrets can be read by the service's user, and not by everyone. */
record SecretFilesCheck(Path serviceFile, KafkaOptions options, Account user, Checklist list) {

    void run() {
        Set<Path> needed = new TreeSet<>(Set.of(serviceFile));
        options.clientConfig().ifPresent(needed::add);
        options.writtenSettings().forEach((key, value) -> {
            if (key.endsWith(".file") || key.endsWith(".location")) {
                needed.add(Path.of(value.strip()));
            }
        });
        SecretFiles.misplaced(options).forEach(list::warn);
        Set<Path> secret = SecretFiles.of(serviceFile, options);
        secret.stream().filter(SecretFiles::worldReadable).forEach(this::failWorldReadable);
        if (!secret.isEmpty() && secret.stream().noneMatch(SecretFiles::worldReadable)) {
            list.ok("No file with a secret can be read by all users");
        }
        // The other checks have opened these files as the current user.
        if (!user.isCurrent()) {
            needed.stream().filter(Files::exists).forEach(this::checkReadable);
        }
    }

    private void failWorldReadable(Path file) {
        boolean own = Account.ownerOf(file).equals(Optional.of(user.name()));
        list.fail(file + " holds a secret, and all users can read it. Run: "
                + (own ? "chmod 600 " + Shell.quote(file) : shareWithGroup(file)));
    }

    private void checkReadable(Path file) {
        String problem = user.name() + ", who owns the data folder, cannot read " + file;
        Path closed = null;
        for (Path folder = file.toAbsolutePath().normalize().getParent(); folder != null; folder = folder.getParent()) {
            closed = user.may(AccessMode.EXECUTE, folder) ? closed : folder;
        }
        if (closed != null) {
            list.fail(problem + ", because the folder " + closed
                    + " is closed to that user. Move the file, or open the folder");
        } else if (!user.may(AccessMode.READ, file)) {
            list.fail(problem + ", which belongs to " + Account.ownerOf(file).orElse("another user") + ". Run: "
                    + shareWithGroup(file));
        }
    }

    private String shareWithGroup(Path file) {
        return "chown root:" + user.primaryGroup() + " " + Shell.quote(file) + " && chmod 640 " + Shell.quote(file);
    }
}
