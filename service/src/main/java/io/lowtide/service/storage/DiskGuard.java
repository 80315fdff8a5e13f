package io.lowtide.service.storage;

import static java.util.Objects.requireNonNull;

import io.lowtide.client.UnreachableException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Stops the service in good order before its disk is full. */
public final class DiskGuard {
    /** The most that the data folder of one cluster can come to hold. */
    public static final long WANTED_MIB = 2048;

    private static final long LEAST_MIB = 32;

    private DiskGuard() {}

    public static Path nearestExisting(Path folder) {
        Path path = folder.toAbsolutePath();
        while (!Files.exists(path)) {
            path = requireNonNull(path.getParent());
        }
        return path;
    }

    public static long freeMib(Path folder) {
        return nearestExisting(folder).toFile().getUsableSpace() >> 20;
    }

    public static void requireRoom(Path folder) {
        long freeMib = freeMib(folder);
        if (freeMib < LEAST_MIB) {
            throw new UnreachableException("the disk of " + folder + " has only " + freeMib
                    + " MiB free, so Lowtide stops, with its state whole."
                    + " Free some space and start it again; 'lowtide wake-all' works meanwhile");
        }
    }
}
