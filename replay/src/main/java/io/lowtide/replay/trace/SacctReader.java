package io.lowtide.replay.trace;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.config.text.InputException;
import io.lowtide.config.text.Measure;
import io.lowtide.config.text.Numbers;
import io.lowtide.config.text.Row;
import io.lowtide.config.text.Source;
import io.lowtide.config.text.Table;
import io.lowtide.config.text.Times;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Slurm's accounting, as {@code sacct --parsable2} prints it. Each node of a job is an application that runs at the job's mean use. */
final class SacctReader {
    static final String COMMAND =
            "sacct --allusers --parsable2 --starttime now-7days --format JobID,Start,End,Elapsed,TotalCPU,AllocTRES";

    private static final Pattern DURATION =
            Pattern.compile("(?:(\\d{1,6})-)?(?:(\\d{1,6}):)?(\\d\\d?):(\\d\\d(?:\\.\\d+)?)");

    /** Before Slurm 21.08, a last letter says that it is for each CPU or each node. */
    private static final Pattern MEMORY = Pattern.compile("(?i)(\\d+(?:\\.\\d+)?)([KMGT]?)([cn?]?)");

    private static final Pattern NO_TIME = Pattern.compile("(?i)unknown|none|");
    private static final int MOST_NODES = 100_000;

    private final Samples samples;
    private final Times times;
    private final List<String> names;
    private final List<Series> unfinished = new ArrayList<>();
    private long latestMs;

    private SacctReader(Samples samples, Times times, Row header) {
        this.samples = samples;
        this.times = times;
        names = header.names();
    }

    /** A user's own table may have a column JobID too, but then it has a time for each sample. */
    static boolean isHeader(Row row) {
        List<String> names = row.names();
        return (names.contains("jobid") || names.contains("jobidraw"))
                && Role.TIME.in(names) < 0
                && !Collections.disjoint(
                        names, Set.of("alloccpus", "ncpus", "alloctres", "totalcpu", "elapsed", "exitcode"));
    }

    static void read(Source source, Samples samples, Times times) {
        try (Table table = new Table(source)) {
            Row header = table.header(SacctReader::isHeader)
                    .orElseThrow(() -> new InputException(
                            source.at(1), "no header names JobID; save the output of '" + COMMAND + "'"));
            SacctReader reader = new SacctReader(samples, times, header);
            reader.requireColumn(header, "Start");
            reader.requireColumn(header, "End", "Elapsed", "ElapsedRaw");
            reader.requireColumn(header, "AllocTRES", "AllocCPUS", "NCPUS");
            for (Row row = table.next(); row != null; row = table.next()) {
                if (!row.cells().equals(header.cells())) {
                    row.requireWithin(header);
                    reader.add(row);
                }
            }
            reader.unfinished.forEach(job -> job.deletedMs = reader.latestMs);
        }
        samples.noteCoreMhz();
        samples.notes.accept("A job cannot move, and runs for at least one interval (--interval)."
                + " It keeps its CPUs to itself, unless a file of settings leaves out cpuOvercommitRatio: 1.");
    }

    private void requireColumn(Row header, String... any) {
        if (Stream.of(any).map(Row::headerName).noneMatch(names::contains)) {
            throw header.error("it is from sacct, but has no column " + String.join(" or ", any)
                    + "; save the output of '" + COMMAND + "'");
        }
    }

    /** The first of these cells that holds anything. */
    private String cell(Row row, String... columns) {
        return Stream.of(columns)
                .map(column -> row.cell(names.indexOf(column)))
                .filter(text -> !text.isEmpty())
                .findFirst()
                .orElse("");
    }

    private String allocated(Row row, String resource, String... otherwise) {
        return Stream.of(cell(row, "alloctres").split(",", -1))
                .filter(entry -> entry.startsWith(resource + "="))
                .map(entry -> entry.substring(resource.length() + 1))
                .findFirst()
                .orElseGet(() -> cell(row, otherwise));
    }

    private void add(Row row) {
        if (row.cells().stream().anyMatch(cell -> cell.contains("\n"))) {
            throw row.error(
                    "a cell starts with a quotation mark, which joins it to the next lines; leave out JobName, as '"
                            + COMMAND + "' does");
        }
        String id = cell(row, "jobid", "jobidraw");
        // The row of a job has the sums of its steps, whose ids have a point.
        if (id.contains(".")) {
            return;
        }
        double cpus = count(allocated(row, "cpu", "alloccpus", "ncpus"), "the number of CPUs", row);
        if (cpus == 0 && !cell(row, "alloctres").matches(".*=.*|")) {
            throw row.error("AllocTRES is " + InputException.quote(cell(row, "alloctres"))
                    + ", and not a list such as cpu=4,mem=8G");
        }
        if (NO_TIME.matcher(cell(row, "start")).matches() || cpus == 0) {
            samples.notes.accept("Left out the jobs that never started.");
            return;
        }
        long startMs = times.millis(cell(row, "start"), false, row);
        long endMs = endMs(row, startMs);
        latestMs = Math.max(latestMs, Math.max(startMs, endMs));
        double usedSeconds = seconds(cell(row, "totalcpu"), "TotalCPU", row);
        if (!(usedSeconds > 0 && endMs > startMs)) {
            samples.notes.accept(
                    "A job without a TotalCPU counts as fully busy. sacct gives none with --allocations, or for a job that runs.");
        }
        double percent = usedSeconds > 0 && endMs > startMs
                ? Math.min(100, 1e5 * usedSeconds / cpus / (double) (endMs - startMs))
                : 100;
        int nodes = nodes(row);
        double memoryMib = memoryMib(allocated(row, "mem", "reqmem"), cpus, nodes, row);
        // A job that was queued again has a row for each run.
        String name = samples.series.containsKey(id) || samples.series.containsKey(id + "/1")
                ? id + " at " + cell(row, "start")
                : id;
        for (int node = 1; node <= nodes; node++) {
            Series job = samples.series(nodes == 1 ? name : name + "/" + node, row);
            job.job = true;
            job.createdMs = startMs;
            job.deletedMs = endMs;
            job.meanPercent = percent;
            job.sizeMhz = cpus / nodes * samples.options.coreMhz();
            job.memoryMib = memoryMib / nodes;
            if (endMs < 0) {
                unfinished.add(job);
            }
        }
    }

    /** -1 for a job that still runs, where the time that it has run is not given. */
    private long endMs(Row row, long startMs) {
        boolean ended = !NO_TIME.matcher(cell(row, "end")).matches();
        long endMs = ended ? times.millis(cell(row, "end"), false, row) : -1;
        String elapsed = cell(row, "elapsed", "elapsedraw");
        if (endMs < startMs && !elapsed.isEmpty()) {
            return startMs + Math.round(1000 * seconds(elapsed, "Elapsed", row));
        }
        if (ended && endMs < startMs) {
            throw row.error(
                    "the job ends before it starts; if the clocks went back meanwhile, export the column Elapsed too");
        }
        return endMs;
    }

    private int nodes(Row row) {
        String given = allocated(row, "node", "nnodes", "allocnodes");
        if (given.isEmpty() && cell(row, "nodelist").matches(".*[,\\[].*")) {
            throw row.error(
                    "the job runs on several nodes, and no column says on how many; export NNodes or AllocTRES too");
        }
        double nodes = count(given, "the number of nodes", row);
        if (nodes > MOST_NODES) {
            throw row.error("the job has over " + MOST_NODES + " nodes, which is the limit");
        }
        return (int) Math.max(1, nodes);
    }

    /** sacct writes 1,024 nodes as 1K. */
    private static double count(String text, String what, Row row) {
        return text.isEmpty()
                ? 0
                : Numbers.EITHER.quantity(text.replaceFirst("K$", ""), what, row) * (text.endsWith("K") ? 1024 : 1);
    }

    private static double seconds(String text, String column, Row row) {
        if (text.isEmpty() || Numbers.digitsOnly(text)) {
            return text.isEmpty() ? 0 : Numbers.POINT.quantity(text, column, row);
        }
        Matcher parts = DURATION.matcher(text);
        if (!parts.matches()) {
            throw row.error(column + " is " + InputException.quote(text) + ", and not a time such as 1-02:03:04");
        }
        return 86_400 * Double.parseDouble(requireNonNullElse(parts.group(1), "0"))
                + 3600 * Double.parseDouble(requireNonNullElse(parts.group(2), "0"))
                + 60 * Double.parseDouble(parts.group(3))
                + Double.parseDouble(parts.group(4));
    }

    /** Of the whole job, or 0 if it is not given. */
    private static double memoryMib(String text, double cpus, int nodes, Row row) {
        Matcher parts = MEMORY.matcher(text.isEmpty() ? "0" : text);
        if (!parts.matches()) {
            throw row.error("the memory is " + InputException.quote(text) + ", and not a size such as 4000M");
        }
        return Numbers.POINT.quantity(parts.group(1), "the memory", row)
                * Measure.MEBIBYTES.factor(parts.group(2)).orElse(1.0)
                * switch (parts.group(3)) {
                    case "c" -> cpus;
                    case "n" -> nodes;
                    default -> 1;
                };
    }
}
