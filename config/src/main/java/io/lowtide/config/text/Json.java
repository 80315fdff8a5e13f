package io.lowtide.config.text;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.util.JsonParserDelegate;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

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
        try (JsonParser parser = MAPPER.createParser(source.stream())) {
            try {
                reading.from(parser);
            } catch (JsonProcessingException e) {
                throw new InputException(source.at(parser.currentLocation().getLineNr()), describe(e));
            }
        } catch (IOException e) {
            throw InputException.of(source.place(), e);
        }
    }

    /** Reads the value at the parser's token whole, with the limit of a line. */
    public static JsonNode tree(JsonParser parser) throws IOException {
        return tree(parser, TextCheck.MOST_LINE_CHARS);
    }

    public static JsonNode tree(JsonParser parser, int mostChars) throws IOException {
        long end = parser.currentLocation().getCharOffset() + mostChars;
        return MAPPER.readTree(new JsonParserDelegate(parser) {
            @Override
            public @Nullable JsonToken nextToken() throws IOException {
                if (currentLocation().getCharOffset() > end) {
                    throw new JsonParseException(
                            this, "the value has over " + mostChars + " characters, which is the limit");
                }
                return super.nextToken();
            }
        });
    }

    /** The parser's complaint, without its advice to programmers. */
    static String describe(JsonProcessingException failure) {
        return failure.getOriginalMessage()
                .replaceAll("(?s)(, from `| \\(start marker| \\(for \\w+ starting|: enable `).*", "")
                .replaceAll("\\s+", " ")
                .strip();
    }
}
