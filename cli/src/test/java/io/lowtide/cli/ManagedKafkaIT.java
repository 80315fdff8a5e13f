package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.service.embedded.Broker;
import io.lowtide.service.embedded.Registry;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;
import org.apache.kafka.server.policy.CreateTopicPolicy;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A Kafka with its real authorizer and just the ACLs of docs/operations.md, which also refuses some topic settings. */
@Tag("interop")
class ManagedKafkaIT {
    private static final String LOGIN =
            "org.apache.kafka.common.security.plain.PlainLoginModule required username=\"%s\" password=\"pw\"";

    @TempDir
    Path folder;

    private String address;
    private String registryUrl;

    /** As MSK Serverless does. Kafka's own topics are let through. */
    public static final class NoSegmentSettings implements CreateTopicPolicy {
        @Override
        public void validate(RequestMetadata request) {
            if (!request.topic().startsWith("__")
                    && request.configs().keySet().stream().anyMatch(key -> key.startsWith("segment."))) {
                throw new PolicyViolationException("segment settings may not be changed");
            }
        }

        @Override
        public void configure(Map<String, ?> settings) {}

        @Override
        public void close() {}
    }

    private Map<String, String> signIn(String user) {
        return Map.of(
                "bootstrap.servers",
                address,
                "schema.registry.url",
                registryUrl,
                "security.protocol",
                "SASL_PLAINTEXT",
                "sasl.mechanism",
                "PLAIN",
                "sasl.jaas.config",
                LOGIN.formatted(user) + ";");
    }

    private Program as(String user, Object... arguments) throws IOException {
        Path file = Files.write(
                folder.resolve(user),
                signIn(user).entrySet().stream().map(Object::toString).toList());
        return Jar.lowtide(folder, Program.words(arguments), "--client-config", file);
    }

    private static Stream<AclBinding> allow(String user, ResourceType type, String name, AclOperation... operations) {
        ResourcePattern resource = new ResourcePattern(
                type, name.replace("*", ""), name.endsWith("*") ? PatternType.PREFIXED : PatternType.LITERAL);
        return Stream.of(operations)
                .map(operation -> new AclBinding(
                        resource, new AccessControlEntry("User:" + user, "*", operation, AclPermissionType.ALLOW)));
    }

    private static List<AclBinding> documentedAcls() {
        AclOperation[] leading = {
            AclOperation.READ, AclOperation.WRITE, AclOperation.DESCRIBE_CONFIGS, AclOperation.CREATE
        };
        return Stream.of(
                        allow("leader", ResourceType.TOPIC, "lowtide.*", leading),
                        allow("leader", ResourceType.TOPIC, "lowtide-leader-*", leading),
                        allow("leader", ResourceType.TOPIC, "lowtide-broker-*", leading),
                        allow("leader", ResourceType.GROUP, "lowtide-leader", AclOperation.READ),
                        allow("leader", ResourceType.GROUP, "lowtide-broker", AclOperation.READ),
                        allow("leader", ResourceType.TRANSACTIONAL_ID, "lowtide-leader*", AclOperation.WRITE),
                        allow("leader", ResourceType.TRANSACTIONAL_ID, "lowtide-broker*", AclOperation.WRITE),
                        allow("agent", ResourceType.TOPIC, "lowtide.events", AclOperation.WRITE),
                        allow("agent", ResourceType.TOPIC, "lowtide.*", AclOperation.READ),
                        allow("reader", ResourceType.TOPIC, "lowtide.*", AclOperation.READ),
                        allow("replay", ResourceType.TOPIC, "lowtide-replay-*", AclOperation.ALL),
                        allow("replay", ResourceType.GROUP, "lowtide-replay-*", AclOperation.ALL),
                        allow("replay", ResourceType.TRANSACTIONAL_ID, "lowtide-replay-*", AclOperation.ALL))
                .flatMap(acls -> acls)
                .toList();
    }

    @Test
    void eachRoleWorksWithItsDocumentedRightsAndAReaderCannotWrite() throws Exception {
        Map<String, String> managed = Map.of(
                "listener.security.protocol.map", "CLIENT:SASL_PLAINTEXT,CONTROLLER:PLAINTEXT",
                "sasl.enabled.mechanisms", "PLAIN",
                "sasl.mechanism.inter.broker.protocol", "PLAIN",
                "listener.name.client.plain.sasl.jaas.config",
                        LOGIN.formatted("admin")
                                + " user_admin=pw user_leader=pw user_agent=pw user_reader=pw user_replay=pw;",
                "authorizer.class.name", "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
                "super.users", "User:admin;User:ANONYMOUS",
                "create.topic.policy.class.name", NoSegmentSettings.class.getName());
        try (Broker broker = new Broker(folder.resolve("kafka"), 0, managed);
                Registry registry = new Registry(folder.resolve("schemas"), 0)) {
            address = broker.address();
            registryUrl = registry.url();
            try (Admin admin = Admin.create(new HashMap<>(signIn("admin")))) {
                admin.createAcls(documentedAcls()).all().get();
            }
            try (Program leader = as("leader", "leader", "--federation-broker", "--status-port", 0)
                    .awaitText("http://")) {
                assertThat(leader.err()).contains("created without [segment.bytes, segment.ms]");
                as("agent", "send")
                        .type(
                                "{\"type\":\"ServerProfile\",\"serverId\":\"s\",\"cpuMhz\":1000,\"watts\":[100,200]}\n{\"type\":\"Tick\"}\n{\"type\":\"LoadReport\",\"serverId\":\"s\",\"apps\":[]}\n")
                        .endsWith(0);
                assertThat(as("agent", "admit", "web", "--cpu-mhz", 100)
                                .endsWith(0)
                                .out())
                        .startsWith("Start web on s");
                assertThat(as("reader", "status").endsWith(0).out()).contains("1 awake");
                assertThat(as("reader", "pause").endsWith(1).err()).containsIgnoringCase("authoriz");
            }
            as("replay", "demo", "--hours", 1, "--synthetic-apps", 10, "--no-compare")
                    .endsWith(0);
        }
    }
}
