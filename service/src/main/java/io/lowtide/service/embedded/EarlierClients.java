package io.lowtide.service.embedded;

import io.lowtide.client.Connection;
import io.lowtide.leader.topology.LeaderService;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.GroupListing;
import org.apache.kafka.clients.admin.ListTransactionsOptions;
import org.apache.kafka.clients.admin.RemoveMembersFromConsumerGroupOptions;
import org.apache.kafka.clients.admin.TransactionListing;
import org.apache.kafka.clients.admin.TransactionState;
import org.apache.kafka.common.GroupState;
import org.apache.kafka.common.errors.InterruptException;
import org.slf4j.LoggerFactory;

/** The leaders that died with an embedded Kafka. A new one would otherwise wait until they have timed out. */
final class EarlierClients {
    private EarlierClients() {}

    /** Aborts their open transactions, and empties their groups. A leader that is still alive joins again. */
    static void dismiss(Connection connection) {
        try (Admin admin = connection.admin()) {
            List<String> open = admin
                    .listTransactions(new ListTransactionsOptions().filterStates(List.of(TransactionState.ONGOING)))
                    .all()
                    .get()
                    .stream()
                    .map(TransactionListing::transactionalId)
                    .filter(id -> isOwn(id, connection))
                    .toList();
            admin.fenceProducers(open).all().get();
            for (GroupListing group : admin.listGroups().all().get()) {
                if (isOwn(group.groupId(), connection) && !group.groupState().equals(Optional.of(GroupState.EMPTY))) {
                    admin.removeMembersFromConsumerGroup(group.groupId(), new RemoveMembersFromConsumerGroupOptions())
                            .all()
                            .get();
                }
            }
        } catch (ExecutionException e) {
            LoggerFactory.getLogger(EarlierClients.class)
                    .warn("The leader may wait a minute for its last run to time out: {}", e.getMessage());
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        }
    }

    private static boolean isOwn(String id, Connection connection) {
        return id.startsWith(LeaderService.applicationId(connection.topics()))
                || id.startsWith(LeaderService.brokerApplicationId(connection.topics()));
    }
}
