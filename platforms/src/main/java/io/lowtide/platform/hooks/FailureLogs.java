package io.lowtide.platform.hooks;

import io.lowtide.platform.Subprocess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Comparator;
import java.util.Locale;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the output of hooks that failed, each in a file of its own. It may hold secrets, so it goes nowhere else. */
final class FailureLogs {
    private static final Logger LOG = LoggerFactory.getLogger(FailureLogs.class);
    private static final int MOST_FILES = 200;

    private FailureLogs() {}

    static synchronized void keep(Path folder, Hook hook, String jobId, Subprocess.Ended ended) {
        String kind = hook.name().toLowerCase(Locale.ROOT);
        String text = ended.output() + ended.errors();
        try {
            Path all = Files.createDirectories(folder.resolve("failures"));
            Path file =
                    Files.createTempFile(all, kind + "-" + jobId.substring(jobId.lastIndexOf('-') + 1) + "-", ".log");
            Files.writeString(file, text);
            Files.copy(file, folder.resolve("failed-" + kind + ".log"), StandardCopyOption.REPLACE_EXISTING);
            LOG.warn("The output of the command for {} is in {}", jobId, file);
            try (Stream<Path> files = Files.list(all)) {
                for (Path old : files.sorted(
                                Comparator.comparingLong(path -> -path.toFile().lastModified()))
                        .skip(MOST_FILES)
                        .toList()) {
                    Files.delete(old);
                }
            }
        } catch (IOException e) {
            LOG.warn("Could not keep the output of the command for {}: {}", jobId, e.getMessage());
        }
    }
}
