package io.lowtide.platform.topic;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * InfluxDB's line protocol, as Telegraf writes it. A series is called measurement.field, and its tags are its labels.
 * InfluxData's Java clients only write this format, so it is read here.
 */
final class LineProtocol {
    private static final Pattern NUMBER = Pattern.compile("[-+]?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d+)?[iu]?");

    private final String text;
    private int at;

    private LineProtocol(String text) {
        this.text = text;
    }

    static List<Sample> decode(String text, Set<String> wanted, long otherwiseMs) throws UnreadableException {
        LineProtocol reader = new LineProtocol(text);
        List<Sample> samples = new ArrayList<>();
        int lines = 0;
        while (reader.at < text.length()) {
            if (reader.skip('#')) {
                reader.upTo("\n");
            } else if (!reader.skip('\n') && !reader.skip('\r') && !reader.skip(' ')) {
                reader.readLine(wanted, otherwiseMs, samples);
                lines++;
            }
        }
        if (lines == 0) {
            throw new UnreadableException("it holds no line");
        }
        return samples;
    }

    private void readLine(Set<String> wanted, long otherwiseMs, List<Sample> samples) throws UnreadableException {
        String measurement = upTo(", \n");
        Map<String, String> tags = new HashMap<>();
        while (skip(',')) {
            String key = upTo("=, \n");
            expect('=');
            tags.put(key, upTo(", \n"));
        }
        expect(' ');
        Map<String, Double> values = new LinkedHashMap<>();
        do {
            String name = measurement + "." + upTo("=, \n");
            expect('=');
            String value = fieldValue();
            if (wanted.contains(name)) {
                values.put(name, number(value));
            }
        } while (skip(','));
        String nanos = skip(' ') ? upTo("\n").strip() : "";
        try {
            long sentMs = nanos.isEmpty() ? otherwiseMs : Long.parseLong(nanos) / 1_000_000;
            values.forEach((name, value) -> samples.add(new Sample(name, tags, value, sentMs)));
        } catch (NumberFormatException e) {
            throw malformed("a time in nanoseconds");
        }
    }

    private String fieldValue() throws UnreadableException {
        if (!skip('"')) {
            return upTo(", \r\n");
        }
        int start = at;
        while (at < text.length() && text.charAt(at) != '"') {
            at += text.charAt(at) == '\\' ? 2 : 1;
        }
        expect('"');
        return text.substring(start, at - 1);
    }

    /** Text counts too, since Telegraf gives a vSphere guest's memory in quotes. */
    private static double number(String value) {
        return NUMBER.matcher(value).matches()
                ? Double.parseDouble(
                        value.endsWith("i") || value.endsWith("u") ? value.substring(0, value.length() - 1) : value)
                : Double.NaN;
    }

    /** Reads up to one of these characters. A backslash escapes a comma, a space or an equals sign, and is otherwise itself. */
    private String upTo(String ends) {
        StringBuilder read = new StringBuilder();
        for (; at < text.length() && ends.indexOf(text.charAt(at)) < 0; at++) {
            if (text.charAt(at) == '\\' && at + 1 < text.length() && ", =".indexOf(text.charAt(at + 1)) >= 0) {
                at++;
            }
            read.append(text.charAt(at));
        }
        return read.toString();
    }

    private boolean skip(char wanted) {
        boolean found = at < text.length() && text.charAt(at) == wanted;
        at += found ? 1 : 0;
        return found;
    }

    private void expect(char wanted) throws UnreadableException {
        if (!skip(wanted)) {
            throw malformed("'" + wanted + "'");
        }
    }

    private UnreadableException malformed(String lacking) {
        return new UnreadableException(
                "it is not line protocol, which would have " + lacking + " at character " + (at + 1));
    }
}
