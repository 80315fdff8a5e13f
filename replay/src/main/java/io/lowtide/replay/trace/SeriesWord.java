package io.lowtide.replay.trace;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The one table of the words by which a series' name is understood, whether it is a column's, a metric's or a legend. */
enum SeriesWord {
    CPU("cpu"),
    /** Alone, these name a size or one processor. */
    PROCESSOR("vcpu processor"),
    /** In the order in which they are preferred. */
    USE("utilization utilisation util usage used demand load"),
    /** Alone, these may be an application's name. */
    BUSY("use busy active"),
    VALUE("value"),
    IDLE("idle"),
    PERCENT("percent percents percentage pct"),
    FRACTION("fraction ratio share"),
    CORES("cores"),
    MILLICORES("millicores millicore millicpu mcores mcpu"),
    NANOCORES("nanocores"),
    MHZ("mhz"),
    GHZ("ghz"),
    KHZ("khz"),
    HZ("hz"),
    SECONDS("seconds"),
    TIME("time"),
    RATE("rate irate"),
    MEAN("avg mean in"),
    /** These say nothing of what is measured. */
    FILLER("average of sum overall last latest"),
    TOTAL("total"),
    PEAK("max maximum peak p95 p99"),
    /** Whose figure it is. After the word for CPU, some of these name a CPU mode. */
    OWNER("vm virtual machine guest host node pod container instance system"),
    OTHER_RESOURCE("memory mem ram balloon granted disk ebs iops network net filesystem"),
    OTHER("ready readiness wait iowait steal stolen costop stop contention latency throttled user nice irq softirq"
            + " limit limits request requests requested reservation entitlement capacity provisioned allocated number count"
            + " credit credits temperature temp frequency speed queue free min minimum"
            + " swap power watts energy"
            + " bytes kb mb gb kib mib gib kbps mbps ms connections status");

    private static final Map<String, SeriesWord> BY_SPELLING = new HashMap<>();
    private static final Pattern BETWEEN =
            Pattern.compile("[^\\p{L}\\p{N}]+|(?<=\\p{Ll})(?=\\p{Lu})|(?<=\\p{Lu})(?=\\p{Lu}\\p{Ll})");

    /** Phrases that mean something other than their words, with the words that they stand for. */
    private static final List<Map.Entry<Pattern, String>> PHRASES = List.of(
            phrase("(?<=rate|avg)_?\\d+[smhd]\\b|_\\d+[smhd]$", ""),
            phrase("\\(m\\)", " millicores"),
            phrase("no[nt][ _-]?idle", "busy"),
            phrase("^(?!.*(cpu|%)).*load[ _]?(avg|average).*", "queue"),
            // Metricbeat's pct is 1 for a whole core, or with norm for the whole machine.
            phrase("^((?:system|docker)\\..*)\\.norm\\.pct$", "$1 fraction"),
            phrase("^((?:system|docker)\\..*)\\.pct$", "$1 cores"),
            phrase("%", " percent "));

    private static final int LONGEST_COMPOUND = 40;

    private final String spellings;

    static {
        for (SeriesWord word : values()) {
            for (String spelling : word.spellings.split(" ", -1)) {
                BY_SPELLING.put(spelling, word);
            }
        }
    }

    SeriesWord(String spellings) {
        this.spellings = spellings;
    }

    private static Map.Entry<Pattern, String> phrase(String pattern, String words) {
        return Map.entry(Pattern.compile(pattern, Pattern.CASE_INSENSITIVE), words);
    }

    /** The place of a name's word for use among those of {@link #USE}. A name without one comes before them. */
    static int placeOfUse(String name) {
        String lower = name.toLowerCase(Locale.ROOT);
        List<String> all = List.of(USE.spellings.split(" ", -1));
        return all.stream()
                .filter(lower::contains)
                .findFirst()
                .map(all::indexOf)
                .orElse(-1);
    }

    /** A name's words in order, with an empty one for each that is not known. */
    static List<Optional<SeriesWord>> in(String name) {
        String plain = name;
        for (Map.Entry<Pattern, String> phrase : PHRASES) {
            plain = phrase.getKey().matcher(plain).replaceAll(phrase.getValue());
        }
        List<Optional<SeriesWord>> words = new ArrayList<>();
        // Letter case is first ignored, since MHz and vCPU are one word each.
        for (String part : plain.split("[^\\p{L}\\p{N}]+", -1)) {
            List<SeriesWord> whole = split(part.toLowerCase(Locale.ROOT));
            if (!whole.isEmpty()) {
                whole.forEach(word -> words.add(Optional.of(word)));
                continue;
            }
            BETWEEN.splitAsStream(part)
                    .filter(piece -> !piece.isEmpty())
                    .forEach(piece -> words.add(Optional.ofNullable(BY_SPELLING.get(piece.toLowerCase(Locale.ROOT)))));
        }
        return words;
    }

    /** Takes apart words that are written as one, as in usagemhz. Empty unless all are known. */
    private static List<SeriesWord> split(String text) {
        for (int end = text.length(); end > 0 && text.length() <= LONGEST_COMPOUND; end--) {
            SeriesWord first = BY_SPELLING.get(text.substring(0, end));
            List<SeriesWord> rest = first == null ? List.of() : split(text.substring(end));
            if (first != null && (end == text.length() || !rest.isEmpty())) {
                return Stream.concat(Stream.of(first), rest.stream()).toList();
            }
        }
        return List.of();
    }
}
