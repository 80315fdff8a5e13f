package io.lowtide.service.doctor;

import io.lowtide.client.Connection;
import io.lowtide.client.ReplicationCheck;
import io.lowtide.client.TopicReplication;
import io.lowtide.client.TopicSetup;
import io.lowtide.leader.topology.LeaderService;
import io.lowtide.model.Units;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.acl.AclOperation;

/** Checks the rights and the replicas on a Kafka of the user's own. */
record KafkaCheck(Connection connection, TopicReplication replication, Checklist list) {
    void run() {
        list.ok("Kafka and the registry answer");
        checkRights();
        checkReplicas();
    }

    private void checkReplicas() {
        ReplicationCheck found =
                ReplicationCheck.of(connection, LeaderService.writtenTopics(connection.topics()), replication);
        found.warnings().forEach(list::warn);
        Integer least = replication.factor() != null ? replication.factor() : replication.minInsync();
        if (least != null && least > found.brokers()) {
            list.fail((replication.factor() != null ? "--replication-factor" : "--min-insync-replicas") + " is " + least
                    + ", but Kafka has only " + Units.count(found.brokers(), "broker"));
        } else if (found.brokers() == 1) {
            list.warn("Kafka has one broker. Lowtide stops while it is down, and a power cut there can lose decisions"
                    + " unless it has log.flush.interval.messages=1");
        } else if (found.warnings().isEmpty()) {
            list.ok("Kafka has " + found.brokers() + " brokers, and no topic has too few replicas");
        }
    }

    private void checkRights() {
        Collection<TopicDescription> present = TopicSetup.withAdmin(connection, admin -> {
            List<String> names = admin.listTopics().names().get().stream()
                    .filter(connection.topics().all()::contains)
                    .toList();
            return admin.describeTopics(names, new DescribeTopicsOptions().includeAuthorizedOperations(true))
                    .allTopicNames()
                    .get()
                    .values();
        });
        List<String> closed = present.stream()
                .filter(topic -> topic.authorizedOperations() != null
                        && !topic.authorizedOperations().containsAll(Set.of(AclOperation.READ, AclOperation.WRITE)))
                .map(topic -> topic.name())
                .sorted()
                .toList();
        if (!closed.isEmpty()) {
            list.fail("This user may not both read and write " + Units.names(closed)
                    + ". Grant the leader's ACLs, which the operations page lists");
        } else if (present.size() < connection.topics().all().size()) {
            list.warn(
                    "Not all topics exist, or may be seen by this user. The first start creates them, and needs the right to");
        } else {
            list.ok("This user may read and write Lowtide's topics");
        }
    }
}
