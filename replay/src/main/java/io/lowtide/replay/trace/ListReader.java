package io.lowtide.replay.trace;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Names;
import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import io.lowtide.config.text.Source;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** PlanetLab and the Google-derived files: a file an application, a line every five minutes, and no times. */
final class ListReader {
    private static final long STEP_MS = 300_000;
    /** Google's memory is in percent of a size that the files do not give. */
    private static final double FULL_MEMORY_MIB = 4096;

    private static final double MOST_PERCENT = 1000;
    private static final Pattern GAPS = Pattern.compile("[\\s\\u00a0;|\"]+");
    private static final Pattern OUTER_COMMAS = Pattern.compile("^,+|,+$");
    private static final Pattern TITLE = Pattern.compile("[\\s\"]*(#.*|sep=.*|\\p{L}.{3,}|(?i:cpu).*)");

    private ListReader() {}

    /** How many numbers most of the first lines hold, or 0 if they are not lines of numbers. */
    static int width(String head) {
        List<List<String>> lines = head.lines()
                .limit(12)
                .map(ListReader::cells)
                .filter(cells -> !cells.isEmpty())
                .toList();
        for (int width = 1; width <= 2; width++) {
            int wanted = width;
            long fitting = lines.stream()
                    .filter(cells -> cells.size() == wanted
                            && cells.stream().noneMatch(cell -> Double.isNaN(Numbers.EITHER.parse(cell))))
                    .count();
            if (fitting > 0 && 2 * fitting >= lines.size()) {
                return width;
            }
        }
        return 0;
    }

    private static List<String> cells(String line) {
        if (Numbers.digitsOnly(line)) {
            return List.of(line);
        }
        List<String> cells = new ArrayList<>();
        for (String word : GAPS.split(line.replace(" %", "%").replace("\u00a0%", "%"), -1)) {
            String bare = OUTER_COMMAS.matcher(word).replaceAll("");
            // A comma separates where it cannot be a decimal mark.
            for (String cell : bare.contains(".") || bare.contains("%,") ? bare.split(",", -1) : new String[] {bare}) {
                if (!cell.isEmpty()) {
                    cells.add(cell);
                }
            }
        }
        return cells;
    }

    static void read(Source source, int width, Samples samples) {
        Row first = new Row(source, 1, List.of());
        String name = Samples.nameOf(source.name());
        if (samples.series.containsKey(Names.normal(name))) {
            throw new InputException(
                    source.place(),
                    "another file has the same name, and these files hold no times; replay one day's folder at a time");
        }
        Series app = samples.series(name, first);
        Numbers numbers = samples.options.numbers();
        long timeMs = 0;
        long line = 0;
        try (BufferedReader text = source.text()) {
            for (String next = text.readLine(); next != null; next = text.readLine()) {
                line++;
                Row row = new Row(source, line, cells(next.length() > 1000 ? next.substring(0, 1000) : next));
                if (row.cells().isEmpty() || row.cell(0).startsWith("#")) {
                    continue;
                }
                if (timeMs == 0
                        && TITLE.matcher(next).matches()
                        && !Numbers.missing(row.cell(0))
                        && !row.cell(0).equalsIgnoreCase("infinity")) {
                    samples.notes.accept("Took line " + line + " of " + source.place() + " for a title.");
                    continue;
                }
                if (row.cells().size() != width) {
                    throw row.error(InputException.quote(next.strip())
                            + (width == 1
                                    ? " is not one number, the CPU percent"
                                    : " is not two numbers, the CPU and the memory percent"));
                }
                double figure = numbers.quantity(row.cell(0), "the CPU percent", row);
                if (figure > MOST_PERCENT && samples.options.cpuUnit() == null) {
                    throw row.error("the CPU percent is " + row.cell(0)
                            + ", which is too large; if it is in MHz, say so with --cpu-unit mhz");
                }
                double percent = width == 2
                        ? Math.min(MOST_PERCENT, numbers.quantity(row.cell(1), "the memory percent", row))
                        : Double.NaN;
                samples.useMemory(Double.NaN, percent);
                if (samples.options.cpuUnit() == null) {
                    samples.add(app, timeMs, figure, Double.NaN, "", row);
                } else {
                    samples.addFigure(app, timeMs, row.cell(0), SeriesName.BARE, numbers, "", row);
                }
                if (width == 2) {
                    app.fullMemoryMib = FULL_MEMORY_MIB;
                    app.memoryMib = Math.max(app.memoryMib, Math.ceil(percent / 100 * FULL_MEMORY_MIB));
                }
                timeMs += STEP_MS;
            }
        } catch (IOException e) {
            throw InputException.of(source.at(line + 1), e);
        }
    }
}
