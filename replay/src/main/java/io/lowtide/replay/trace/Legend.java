package io.lowtide.replay.trace;

import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A series' label that may say what is measured as well as of what, as in "Usage for web", "web: CPU %" or cpu{vm="web"}.
 * Most labels are only an application's name.
 *
 * @param quantity empty for a label that names none
 * @param certain its form leaves no doubt that the quantity is one
 */
record Legend(String subject, String quantity, SeriesName name, boolean certain) {
    private static final Pattern PROMETHEUS = Pattern.compile("([\\w:.]+)\\s*(\\{.*})");
    private static final Pattern VCENTER = Pattern.compile("(?i)(.+?) for (.+)");
    private static final Pattern CLEAR_BREAK = Pattern.compile(" - |: ");
    private static final Pattern ANY_BREAK = Pattern.compile("[\\s:|/._-]+");
    private static final Pattern CPU_AT_END = Pattern.compile("(?i)(.*?)[\\s:|/._-]+(v?cpu.*)");
    private static final Pattern USAGE_AT_END = Pattern.compile("(?i)(.+)(?: -|:) (usage|utili[sz]ation)");
    private static final int LONGEST = 300;

    static Legend of(String label) {
        Matcher braces = PROMETHEUS.matcher(label);
        Map<String, String> labels = LabelledSeries.labelsIn(label);
        String metric = braces.matches() ? braces.group(1) : labels.get("__name__");
        // A CPU mode says more than the metric, which is the same for all modes.
        String mode = labels.getOrDefault("mode", "");
        if (SeriesName.of(mode).allKnown() && !SeriesName.of("cpu " + mode).isPlain()) {
            metric = "cpu " + labels.remove("mode");
        }
        if (metric != null) {
            labels.remove("__name__");
            // InfluxDB's labels, as in cpu.mean {host: web}, have another form than Prometheus'.
            String subject =
                    labels.isEmpty() && braces.matches() && braces.group(2).contains(": ")
                            ? braces.group(2).replaceAll("[{}]|\\w+: ", "")
                            : String.join("/", labels.values());
            return new Legend(subject, metric, SeriesName.of(metric), true);
        }
        if (label.length() > LONGEST) {
            return plain(label);
        }
        Matcher counter = VCENTER.matcher(label);
        if (counter.matches() && SeriesName.of(counter.group(1)).allKnown()) {
            return new Legend(counter.group(2), counter.group(1), SeriesName.of(counter.group(1)), true);
        }
        Matcher cpu = CPU_AT_END.matcher(label);
        return cut(label, CLEAR_BREAK)
                .or(() -> usage(label))
                .or(() -> known("", label).filter(whole -> whole.name.givesUse()))
                .or(() -> cpu.matches() ? known(cpu.group(1), cpu.group(2)) : Optional.empty())
                .or(() -> known("", label))
                .or(() -> cut(label, ANY_BREAK))
                .orElseGet(() -> plain(label));
    }

    private static Optional<Legend> usage(String label) {
        Matcher usage = USAGE_AT_END.matcher(label);
        return usage.matches()
                ? Optional.of(new Legend(usage.group(1), usage.group(2), SeriesName.of(usage.group(2)), false))
                : Optional.empty();
    }

    /** The label as a subject and then one word, such as idle or memory, that shows it not to be CPU use as it stands. */
    static Optional<Legend> ofLastWord(String label) {
        String word = label.substring(label.lastIndexOf(' ') + 1);
        SeriesName alone = SeriesName.of(word);
        boolean telling = alone.allKnown()
                && word.matches("\\p{L}+")
                && (alone.kind() == SeriesName.Kind.OTHER || alone.words().equals(Set.of(SeriesWord.IDLE)));
        return telling
                ? Optional.of(new Legend(
                        label.substring(0, label.length() - word.length()).strip(),
                        word,
                        SeriesName.of("cpu " + word),
                        true))
                : Optional.empty();
    }

    private static Legend plain(String label) {
        return new Legend(label, "", SeriesName.BARE, false);
    }

    /** The longest end of the label, or else the longest start, that is the name of a quantity. */
    private static Optional<Legend> cut(String label, Pattern breaks) {
        return cuts(label, breaks)
                .max(Comparator.comparing((Legend legend) -> legend.name.namesCpu())
                        .thenComparingInt(legend -> legend.quantity.length()));
    }

    private static Stream<Legend> cuts(String label, Pattern breaks) {
        return breaks.matcher(label)
                .results()
                .flatMap(at -> Stream.of(
                        known(label.substring(0, at.start()), label.substring(at.end())),
                        known(label.substring(at.end()), label.substring(0, at.start()))))
                .flatMap(Optional::stream);
    }

    /** The label as another quantity of one of these subjects, if it can be read so. */
    static Optional<Legend> ofOneOf(String label, Set<String> subjects) {
        return label.length() > LONGEST
                ? Optional.empty()
                : cuts(label, ANY_BREAK)
                        .filter(legend -> subjects.contains(legend.subject))
                        .findFirst();
    }

    /** Words such as load and usage are common in applications' names, so only a name that says CPU, or a unit, counts. */
    private static Optional<Legend> known(String subject, String quantity) {
        SeriesName name = SeriesName.of(quantity);
        boolean telling = name.kind() == SeriesName.Kind.OTHER
                || (name.namesCpu() && (name.givesUse() || name.words().size() > 1))
                || (name.givesUse()
                        && name.words().size() > 1
                        && (name.kind() == SeriesName.Kind.IDLE || name.scale() != null));
        return name.allKnown() && telling ? Optional.of(new Legend(subject, quantity, name, false)) : Optional.empty();
    }

    /** One word such as disk may be a part of an application's name. With a unit, or a word for use or CPU, it is a quantity. */
    boolean isClearlyAnotherQuantity() {
        return !name.givesUse()
                && (certain
                        || name.namesCpu()
                        || name.words().contains(SeriesWord.USE)
                        || name.scale() != null
                        || quantity.matches("(?i).*\\w.*[(\\[]\\w+[)\\]]|.*\\w.*(bytes|[kmg]i?b)"));
    }

    boolean isNamed(String metric) {
        return quantity.equalsIgnoreCase(metric.strip());
    }
}
