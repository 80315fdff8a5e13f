package io.lowtide.config.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** The files at a path: a file, a workbook's sheets, a folder or a zip archive, in the order of their names. */
public final class Sources implements AutoCloseable {
    private static final int MOST_FILES = 500_000;
    private static final Pattern STRAY = Pattern.compile(
            "(?i)(.*/)?(\\..*|__MACOSX/.*|~\\$.*|(readme|license|licence|notice|changelog)(\\.\\w+)?|thumbs\\.db|desktop\\.ini|[^/]*(\\.(md|pdf|png|jpe?g|html|docx|bak|swp)|~))");

    private final List<Source> found = new ArrayList<>();
    private final List<Closeable> open = new ArrayList<>();
    private final Path path;

    private interface Search {
        void in(Sources sources) throws IOException;
    }

    /** All that a trace may consist of. Throws {@link InputException}. */
    public static Sources at(Path path, Consumer<String> passedOver) {
        return new Sources(path, sources -> {
            if (Files.isDirectory(path)) {
                sources.folder(path, passedOver);
            } else {
                sources.file(path, passedOver);
            }
        });
    }

    /** A workbook's visible sheets that hold anything, or any other file as it is. Throws {@link InputException}. */
    public static Sources tablesIn(Path file) {
        return new Sources(file, sources -> sources.tables(file));
    }

    private Sources(Path path, Search search) {
        this.path = path;
        try {
            search.in(this);
        } catch (IOException e) {
            close();
            throw InputException.of(path.toString(), e);
        } catch (UncheckedIOException e) {
            close();
            throw InputException.of(path.toString(), requireNonNull(e.getCause()));
        } catch (InputException e) {
            close();
            throw e;
        }
    }

    public static boolean isArchive(Path file) {
        return file.toString().toLowerCase(Locale.ROOT).endsWith(".zip");
    }

    /** Whether it is a regular file whose first bytes are a format's signature. */
    public static boolean startsWith(Path file, String signature) {
        if (!Files.isRegularFile(file)) {
            return false;
        }
        try (InputStream in = Files.newInputStream(file)) {
            return new String(in.readNBytes(signature.length()), ISO_8859_1).equals(signature);
        } catch (IOException e) {
            throw InputException.of(file.toString(), e);
        }
    }

    public List<Source> list() {
        return Collections.unmodifiableList(found);
    }

    private void folder(Path folder, Consumer<String> passedOver) throws IOException {
        try (Stream<Path> tree = Files.walk(folder, 8, FileVisitOption.FOLLOW_LINKS)) {
            List<Path> files = tree.filter(Files::isRegularFile)
                    .limit(MOST_FILES + 1)
                    .sorted()
                    .toList();
            checkCount(files.size(), folder);
            Predicate<Path> stray =
                    file -> STRAY.matcher(folder.relativize(file).toString().replace(File.separatorChar, '/'))
                            .matches();
            Predicate<Path> workbook =
                    file -> file.toString().toLowerCase(Locale.ROOT).endsWith(".xlsx");
            // Beside other files, a workbook is most likely a copy of them.
            boolean workbooksOnly = files.stream().allMatch(stray.or(workbook));
            for (Path file : files) {
                if (stray.test(file) || (!workbooksOnly && workbook.test(file))) {
                    passedOver.accept(file.toString());
                } else {
                    file(file, passedOver);
                }
            }
        }
    }

    private static void checkCount(int files, Path path) {
        if (files > MOST_FILES) {
            throw new InputException(path.toString(), "it holds over " + MOST_FILES + " files, which is the limit");
        }
    }

    private void file(Path file, Consumer<String> passedOver) throws IOException {
        if (Files.exists(file) && !Files.isRegularFile(file)) {
            throw new InputException(
                    file.toString(), "a trace is read more than once, so it must be a file and not a pipe");
        }
        long size = Files.size(file);
        if (!isArchive(file)) {
            tables(file);
            return;
        }
        ZipFile zip = new ZipFile(file.toFile(), Charset.forName("IBM437"));
        open.add(zip);
        checkCount(zip.size(), file);
        DecompressionLimit.check(
                zip.stream()
                        .mapToLong(entry -> Math.min(entry.getSize(), 1L << 40))
                        .sum(),
                size,
                file.toString());
        for (ZipEntry entry : zip.stream()
                .filter(entry -> !entry.isDirectory())
                .sorted(Comparator.comparing(ZipEntry::getName))
                .toList()) {
            String name = entry.getName().replace('\\', '/').replaceFirst("^(\\./)+", "");
            String place = file + "!" + name;
            if (STRAY.matcher(name).matches()) {
                passedOver.accept(place);
            } else {
                found.add(Source.of(
                        name.substring(name.lastIndexOf('/') + 1),
                        place,
                        () -> new DecompressionLimit(zip.getInputStream(entry), entry::getCompressedSize, place)));
            }
        }
    }

    private void tables(Path file) throws IOException {
        if (Workbook.is(file)) {
            found.addAll(Workbook.sheetsOf(file));
        } else {
            found.add(Source.of(file));
        }
    }

    @Override
    public void close() {
        try {
            for (Closeable file : open) {
                file.close();
            }
        } catch (IOException e) {
            throw InputException.of(path.toString(), e);
        }
    }
}
