package io.lowtide.platform.topic;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import java.util.Locale;
import java.util.Set;

/** How a collector writes its records. */
enum Format {
    COLLECTD,
    INFLUX,
    OTLP;

    /** The samples of the wanted series. One that has no time of its own gets the given one. */
    List<Sample> decode(byte[] value, Set<String> wanted, long otherwiseMs) throws UnreadableException {
        return switch (this) {
            case COLLECTD -> CollectdJson.decode(value, wanted);
            case INFLUX -> LineProtocol.decode(new String(value, UTF_8), wanted, otherwiseMs);
            case OTLP -> OtlpProtobuf.decode(value, wanted);
        };
    }

    /** Its key in a mapping. */
    String key() {
        return name().toLowerCase(Locale.ROOT);
    }
}
