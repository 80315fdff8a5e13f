package io.lowtide.event;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;

/** Files that ship in Lowtide's jars. */
public final class ClasspathFiles {
    private ClasspathFiles() {}

    /** The path starts with a slash. */
    public static String text(String path) {
        try (InputStream in = requireNonNull(ClasspathFiles.class.getResourceAsStream(path), path)) {
            return new String(in.readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
