package io.lowtide.config.text;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;

/** Strict, bounded JSON parsing, with errors that name the line. */
public final class Json {
    public static final StreamReadConstraints LIMITS = StreamReadConstraints.builder()
            .maxNestingDepth(64)
            .maxStringLength(1 << 20)
            .build();
    private static final ObjectMapper MAPPER = new ObjectMapper(JsonFactory.builder()
            .streamReadConstraints(LIMITS)
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .enable(com.fasterxml.jackson.core.json.JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .build());

    private Json() {}

    public interface Reading {
        void from(JsonParser parser) throws IOException;
    }

    public static void read(Source source, Reading reading) {
        try (JsonParser parser = MAPPER.createParser(source.text())) {
            try {
                reading.from(parser);
            } catch (JsonProcessingException e) {
                throw new InputException(source.at(parser.currentLocation().getLineNr()), describe(e));
            }
        } catch (IOException e) {
            throw InputException.of(source.place(), e);
        }
    }

    /** The parser's complaint, without its advice to programmers. */
    static String describe(JsonProcessingException failure) {
        return failure.getOriginalMessage()
                .replaceAll("(?s)(, from `| \\(start marker| \\(for \\w+ starting|: enable `).*", "")
                .replaceAll("\\s+", " ")
                .strip();
    }
}
