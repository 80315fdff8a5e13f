package io.lowtide.service.embedded;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.event.JsonWriter;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What consoles and converters ask, in the shapes of Confluent's API reference. */
class RegistryRoutesTest {
    @TempDir
    static Path folder;

    private static Registry registry;

    @BeforeAll
    static void register() throws Exception {
        registry = new Registry(folder.resolve("schemas"), 0);
        call("/subjects/a-value/versions", "int");
        call("/subjects/a-value/versions", "long");
        call("/subjects/b-value/versions", "int");
    }

    @AfterAll
    static void stop() {
        registry.close();
    }

    /** With a schema, it is a POST. */
    private static HttpResponse<String> call(String route, String type) throws Exception {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(registry.url() + route));
        if (type != null) {
            request.POST(HttpRequest.BodyPublishers.ofString(JsonWriter.line(Map.of("schema", "\"" + type + "\""))));
        }
        return HttpClient.newHttpClient().send(request.build(), HttpResponse.BodyHandlers.ofString());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            /subjects?subjectPrefix=b | | 200 | ["b-value"]
            /subjects?subjectPrefix=:*:&deleted=true | | 200 | ["a-value","b-value"]
            /subjects?offset=1&limit=-1 | | 200 | ["b-value"]
            /schemas?subjectPrefix=a&latestOnly=true | | 200 | [{"id":2,"schema":"\\"long\\"","subject":"a-value","version":2}]
            /schemas?limit=1 | | 200 | [{"id":1,"schema":"\\"int\\"","subject":"a-value","version":1}]
            /schemas/types | | 200 | ["AVRO"]
            /schemas/ids/2 | | 200 | {"schema":"\\"long\\""}
            /schemas/ids/2/schema | | 200 | "long"
            /schemas/ids/1/subjects | | 200 | ["a-value","b-value"]
            /schemas/ids/2/versions | | 200 | [{"subject":"a-value","version":2}]
            /schemas/ids/3/versions | | 404 | {"error_code":40403,"message":"Schema not found"}
            /subjects/a-value/versions/latest/schema | | 200 | "long"
            /subjects/a-value/versions/1/referencedby | | 200 | []
            /subjects/a-value/versions/3/schema | | 404 | {"error_code":40402,"message":"Version not found"}
            /mode | | 200 | {"mode":"READWRITE"}
            /mode/a-value | | 200 | {"mode":"READWRITE"}
            /config/a-value?defaultToGlobal=true | | 200 | {"compatibilityLevel":"BACKWARD"}
            /associations/resources/x | | 404 | {"error_code":404,"message":"Not found"}
            /compatibility/subjects/a-value/versions/1 | int | 200 | {"is_compatible":true}
            /compatibility/subjects/a-value/versions/latest | int | 200 | {"is_compatible":false}
            /compatibility/subjects/a-value/versions?verbose=true | double | 200 | {"is_compatible":true,"messages":[]}
            /compatibility/subjects/new/versions | int | 200 | {"is_compatible":true}
            /compatibility/subjects/new/versions/latest | int | 404 | {"error_code":40401,"message":"Subject not found"}
            """)
    void aRouteAnswersAndChangesNothing(String route, String posted, int status, String answer) throws Exception {
        HttpResponse<String> response = call(route, posted);

        assertThat(response.statusCode() + " " + response.body()).isEqualTo(status + " " + answer);
        assertThat(Files.readAllLines(folder.resolve("schemas"))).hasSize(3);
    }
}
