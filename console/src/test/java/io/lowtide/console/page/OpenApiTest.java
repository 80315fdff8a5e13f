package io.lowtide.console.page;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.InputFormat;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.Approval;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.Trust;
import io.lowtide.console.signin.UsersFile;
import io.lowtide.testing.HttpCalls;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The OpenAPI document against the routes of a real leader's page. ApiDocumentsIT has it validated. */
class OpenApiTest {
    private static final Path SOURCES = Path.of("src/main/java/io/lowtide/console/routes");

    @TempDir
    Path folder;

    private PagedCluster cluster;
    private ObjectNode document;

    @BeforeEach
    void start() throws Exception {
        cluster = new PagedCluster("c", 30, new UsersFile(folder.resolve("users")));
        cluster.settings.setApproval(Approval.POWER);
        cluster.handle(new OperatorCommand(CommandKind.CONFIGURE, null, cluster.settings));
        for (String server : List.of("a", "b", "c")) {
            cluster.add(server, List.of(new AppLoad(server + "-web", 900.0, 16_000.0, 4096.0, null)), Trust.POWER);
        }
        cluster.run(2);
        cluster.awake.remove("c");
        cluster.run(28);
        document = (ObjectNode) new ObjectMapper()
                .readTree(HttpCalls.get(cluster.url() + "api/v1/openapi.json").body());
    }

    @AfterEach
    void stop() {
        cluster.close();
    }

    @Test
    void eachAnswerIsAsItIsDescribed() throws Exception {
        SchemaRegistry validators = SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12);
        int checked = 0;
        for (Map.Entry<String, JsonNode> route : document.path("paths").properties()) {
            if (route.getValue().at("/get/responses/200/content/application~1json/schema")
                    instanceof ObjectNode schema) {
                String answer = HttpCalls.get(
                                cluster.url() + route.getKey().substring(1).replace("{id}", "c"))
                        .body();
                assertThat(answer).as(route.getKey()).isNotEqualTo("[]").doesNotStartWith("{\"error");
                assertThat(validators
                                .getSchema(
                                        schema.deepCopy()
                                                .set("components", document.path("components"))
                                                .toString(),
                                        InputFormat.JSON)
                                .validate(answer, InputFormat.JSON))
                        .as(route.getKey())
                        .isEmpty();
                checked++;
            }
        }
        assertThat(checked).isGreaterThan(12);
    }

    private static List<String> cases(String file) throws IOException {
        return Pattern.compile("case \"([^\"]*)\" ->")
                .matcher(Files.readString(SOURCES.resolve(file)))
                .results()
                .map(found -> found.group(1))
                .toList();
    }

    @Test
    void itNamesEveryRouteAndActionButThePagesOwn() throws IOException {
        List<String> routes = new ArrayList<>(cases("StatusServer.java"));
        routes.removeAll(List.of("/", "/echarts.js", "/api/v1/page/clusters"));
        cases("ClusterRoutes.java").stream()
                .filter(route -> !route.startsWith("/page/"))
                .forEach(route -> routes.add("/api/v1/clusters/{id}" + route));
        routes.addAll(List.of("/api/v1/clusters/{id}/commands", "/api/v1/session", "/api/v1/session/end"));

        assertThat(document.path("paths").propertyStream().map(Map.Entry::getKey))
                .containsExactlyInAnyOrderElementsOf(routes);
        assertThat(document.path("paths")
                        .path("/api/v1/clusters/{id}/commands")
                        .findValue("enum")
                        .valueStream()
                        .map(JsonNode::asText))
                .containsExactlyInAnyOrderElementsOf(cases("ActionRoutes.java"));
    }
}
