package io.lowtide.cli;

import io.lowtide.testing.Program;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;

/** The packaged jar, run as a process. */
final class Jar {
    static final String PATH = System.getProperty("lowtide.jar");

    /** As in the launcher, Java starts with the classes that the build has saved. */
    private static final List<String> QUICK_START =
            List.of("-Xlog:disable", "-XX:SharedArchiveFile=" + System.getProperty("lowtide.archive"));

    private Jar() {}

    /** The command line, for a test that runs it inside a namespace. */
    static List<String> command(Path folder, Object... arguments) {
        return Program.words(Program.javaCommand(folder), QUICK_START, "-jar", PATH, Program.words(arguments));
    }

    static Program lowtide(Path folder, Object... arguments) {
        return new Program(folder, command(folder, arguments));
    }

    /** Installs the launcher and the jar in a folder, as the archive has them, and returns the folder of the launcher. */
    static Path install(Path folder) throws IOException {
        Files.createSymbolicLink(Files.createDirectories(folder.resolve("lib")).resolve("lowtide.jar"), Path.of(PATH));
        return Files.copy(
                        Program.ROOT.resolve("lowtide"),
                        Files.createDirectories(folder.resolve("bin")).resolve("lowtide"),
                        StandardCopyOption.COPY_ATTRIBUTES)
                .getParent();
    }

    /** The command line that runs one of the tests' own classes on top of the jar. */
    static List<String> helperCommand(Path folder, Class<?> main, Object... arguments) {
        String classPath = PATH + File.pathSeparator + Path.of(PATH).resolveSibling("test-classes");
        return Program.words(
                Program.javaCommand(folder),
                QUICK_START,
                "-Dorg.slf4j.simpleLogger.defaultLogLevel=off",
                "-cp",
                classPath,
                main.getName(),
                Program.words(arguments));
    }
}
