package io.lowtide.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** What each release wrote, which must stay readable. A release's folder of fixtures is never changed. */
public final class Releases {
    /** For {@code @MethodSource}. */
    public static final String FOLDERS = "io.lowtide.testing.Releases#folders";

    public static final Path ROOT = Program.ROOT.resolve("cli/src/test/resources/released");

    private Releases() {}

    public static Stream<Path> folders() throws IOException {
        return Files.list(ROOT).sorted();
    }
}
