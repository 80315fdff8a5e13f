package io.lowtide.cli.bench;

import io.lowtide.avro.AppTraits;
import io.lowtide.avro.Bid;
import io.lowtide.avro.FederationEvent;
import io.lowtide.avro.Handover;
import io.lowtide.avro.HandoverStep;
import io.lowtide.avro.Objective;
import io.lowtide.avro.Offer;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.PortableApp;
import io.lowtide.avro.ReasonCode;
import io.lowtide.avro.Room;
import io.lowtide.leader.federation.FederationBroker;
import io.lowtide.leader.topology.StateCodec;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/** How long the broker takes over one event in a federation of 100 clusters, each with a full offer. */
public final class BrokerBench {
    private static final int CLUSTERS = 100;
    private static final int ROUNDS = 5;
    private static final long OFFER_INTERVAL_MS = 900_000;

    private BrokerBench() {}

    /** The first round warms the compiler up, and is not counted. */
    public static void measure(Map<String, Double> figures) {
        FederationBroker broker = new FederationBroker();
        StateCodec codec = new StateCodec();
        Random random = new Random(1);
        List<Double> offerMs = new ArrayList<>();
        List<Double> requestMs = new ArrayList<>();
        long messages = 0;
        for (int round = 0; round <= ROUNDS; round++) {
            for (int cluster = 0; cluster < CLUSTERS; cluster++) {
                String id = "cluster-" + cluster;
                long timeMs = round * OFFER_INTERVAL_MS;
                for (SpecificRecord body :
                        List.<SpecificRecord>of(offer(timeMs, random), request(id, timeMs, random))) {
                    long start = System.nanoTime();
                    messages += broker.handle(new FederationEvent("bench", id, timeMs, body))
                            .size();
                    broker.save((unused, offer) -> codec.encode(offer));
                    if (round > 0) {
                        (body instanceof Offer ? offerMs : requestMs).add((double) (System.nanoTime() - start) / 1e6);
                    }
                }
            }
        }
        figures.put("broker_offer_median_ms", BenchTopics.median(offerMs));
        figures.put("broker_offer_slowest_ms", Collections.max(offerMs));
        figures.put("broker_request_slowest_ms", Collections.max(requestMs));
        figures.put("broker_messages", (double) messages);
    }

    private static Offer offer(long timeMs, Random random) {
        List<Room> rooms = Stream.generate(() -> new Room(
                        1 + random.nextInt(3),
                        100_000 * random.nextDouble(),
                        700_000 * random.nextDouble(),
                        120_000.0,
                        0.002 + 0.002 * random.nextDouble(),
                        random.nextBoolean() ? 120.0 : 0.0,
                        List.of(),
                        List.of()))
                .limit(48)
                .toList();
        List<Bid> bids = Stream.generate(() -> new Bid(
                        Stream.generate(() -> app(random)).limit(130).toList(),
                        150 + 200 * random.nextDouble(),
                        1000.0))
                .limit(3)
                .toList();
        return new Offer(
                timeMs + 3 * OFFER_INTERVAL_MS,
                Objective.CARBON,
                0.2,
                100 + 400 * random.nextDouble(),
                4e6,
                rooms,
                bids,
                List.of());
    }

    private static Handover request(String clusterId, long timeMs, Random random) {
        return new Handover(
                clusterId + "-h" + timeMs,
                HandoverStep.REQUEST,
                ReasonCode.RELIEF,
                clusterId,
                app(random),
                null,
                null,
                null,
                timeMs + OFFER_INTERVAL_MS,
                0L,
                true,
                List.of(),
                "");
    }

    private static PortableApp app(Random random) {
        AppTraits traits =
                new AppTraits(null, null, null, new PlacementRules(false, null, List.of(), List.of(), true), null);
        return new PortableApp(
                "app-" + random.nextLong(), 5000.0, 4096.0, 1000 * random.nextDouble(), traits, null, null, null);
    }
}
