package io.lowtide.faults;

import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.Decision;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.Proposal;
import io.lowtide.avro.ServerStatus;
import io.lowtide.avro.state.ServerState;
import io.lowtide.event.JsonWriter;
import io.lowtide.leader.core.Leader;
import io.lowtide.leader.state.RestoredState;
import io.lowtide.leader.topology.StateCodec;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/** A leader that is rebuilt from its store at random, and must decide just what one that never stops does. */
final class RestartingLeader {
    private static final ThreadLocal<StateCodec> CODEC = ThreadLocal.withInitial(StateCodec::new);

    private final SeededRandom random;
    private final BiConsumer<String, SpecificRecord> onStore;
    private final Map<String, byte[]> store = new HashMap<>();
    private final String clusterId;
    private Leader undisturbed;
    private Leader leader;

    /** The consumer gets a copy of each entry that is stored, or null for one that is removed. It may itself be null. */
    RestartingLeader(String clusterId, SeededRandom random, BiConsumer<String, SpecificRecord> onStore) {
        this.clusterId = clusterId;
        undisturbed = new Leader(clusterId);
        leader = new Leader(clusterId);
        this.random = random;
        this.onStore = onStore;
    }

    private Leader rebuilt() {
        Map<String, SpecificRecord> entries = new HashMap<>();
        store.forEach((key, bytes) -> entries.put(key, CODEC.get().decode(bytes)));
        return Leader.restore(clusterId, entries);
    }

    /** As stored, which may be newer than the last plan. */
    Set<String> sleepers() {
        return store.values().stream()
                .map(CODEC.get()::decode)
                .filter(ServerState.class::isInstance)
                .map(ServerState.class::cast)
                .filter(server -> server.getPower() == PowerState.ASLEEP)
                .map(server -> server.getProfile().getServerId())
                .collect(Collectors.toSet());
    }

    /** Returns what puts the present state back, as 'lowtide restore' does. */
    Consumer<Plant> backUp(LongSupplier clockMs) {
        Map<String, byte[]> backup = Map.copyOf(store);
        long backupMs = clockMs.getAsLong();
        return plant -> {
            store.clear();
            backup.forEach((key, bytes) -> {
                SpecificRecord entry = RestoredState.of(CODEC.get().decode(bytes), clockMs.getAsLong() - backupMs);
                if (entry != null) {
                    plant.change(entry);
                    store.put(key, CODEC.get().encode(entry));
                }
            });
            leader = rebuilt();
            undisturbed = rebuilt();
        };
    }

    Leader.Result handle(ClusterEvent event) {
        if (random.chance(0.02)) {
            leader = rebuilt();
        }
        Leader.Result result = leader.handle(event);
        List<Decision> expected = undisturbed.handle(event).decisions();
        if (!result.errors().isEmpty()) {
            throw result.errors().get(0);
        }
        if (!result.decisions().equals(expected)) {
            throw new AssertionError("A REBUILT LEADER DECIDES THE SAME: " + result.decisions() + " for " + expected);
        }
        if (Boolean.getBoolean("trace")) {
            System.out.println(JsonWriter.line(event)
                    + result.decisions().stream()
                            .map(made -> "\n>> " + made.getId() + " " + made.getExplanation())
                            .toList());
        }
        undisturbed.discardChanges();
        leader.save((key, value) -> {
            store.compute(
                    key, (unused, old) -> value == null ? null : CODEC.get().encode(value));
            if (onStore != null) {
                onStore.accept(key, value == null ? null : CODEC.get().decode(store.get(key)));
            }
        });
        return result;
    }

    /** As of the last plan. */
    List<ServerStatus> servers() {
        return leader.serverPages().stream()
                .flatMap(page -> page.getServers().stream())
                .toList();
    }

    /** As of the last plan. */
    List<Proposal> proposals() {
        return leader.serverPages().stream()
                .flatMap(page -> Stream.ofNullable(page.getProposals()).flatMap(List::stream))
                .toList();
    }
}
