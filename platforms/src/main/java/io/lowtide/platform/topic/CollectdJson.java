package io.lowtide.platform.topic;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The JSON of collectd's write_kafka. A series is called plugin.type, and ds names one of several values of a type. */
final class CollectdJson {
    private static final ObjectMapper JSON = new ObjectMapper();

    private CollectdJson() {}

    static List<Sample> decode(byte[] value, Set<String> wanted) throws UnreadableException {
        JsonNode lists;
        try {
            lists = JSON.readTree(value);
        } catch (IOException e) {
            throw new UnreadableException("it is not JSON, which write_kafka sends with 'Format JSON'");
        }
        if (!lists.isArray()) {
            throw new UnreadableException("it is no JSON array, which write_kafka sends");
        }
        List<Sample> samples = new ArrayList<>(1);
        for (JsonNode list : lists) {
            if (!list.path("values").isArray() || !list.path("time").isNumber()) {
                throw new UnreadableException("it lacks collectd's values or time");
            }
            String name = list.path("plugin").asText() + "." + list.path("type").asText();
            for (int index = 0;
                    wanted.contains(name) && index < list.path("values").size();
                    index++) {
                JsonNode number = list.path("values").path(index);
                samples.add(new Sample(
                        name,
                        Map.of(
                                "host", list.path("host").asText(),
                                "plugin_instance", list.path("plugin_instance").asText(),
                                "type_instance", list.path("type_instance").asText(),
                                "ds", list.path("dsnames").path(index).asText()),
                        number.isNumber() ? number.doubleValue() : Double.NaN,
                        Math.round(1000 * list.path("time").doubleValue())));
            }
        }
        return samples;
    }
}
