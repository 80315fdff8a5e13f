package io.lowtide.leader.testing;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.AppTraits;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.ClusterStatus;
import io.lowtide.avro.CommandKind;
import io.lowtide.avro.DeadLetter;
import io.lowtide.avro.Decision;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.HistoryKind;
import io.lowtide.avro.ImperativeRequest;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.LoadWarning;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.PlacementRules;
import io.lowtide.avro.PlanSummary;
import io.lowtide.avro.PolicyName;
import io.lowtide.avro.Proposal;
import io.lowtide.avro.RegionBounds;
import io.lowtide.avro.RequestKind;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.ServerStatus;
import io.lowtide.avro.ServerStatusPage;
import io.lowtide.avro.Settings;
import io.lowtide.avro.Tick;
import io.lowtide.avro.WarningKind;
import io.lowtide.client.Connection;
import io.lowtide.client.Topics;
import io.lowtide.event.Defaults;
import io.lowtide.leader.topology.LeaderTopology;
import io.lowtide.leader.topology.RetryingSerde;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Deserializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;

/** A few servers of 1,000 MHz, led through the real topology. Time starts at midnight, and an interval is a minute. */
public abstract class TinyCluster {
    public static final Topics TOPICS = Topics.DEFAULT;
    public static FakeRegistry registry;
    public static RetryingSerde serde;
    public static Deserializer<Object> deserializer;

    public final Settings settings = Defaults.settings();
    public final Map<String, ServerProfile> profiles = new TreeMap<>();
    public final Map<String, Map<String, AppLoad>> awake = new TreeMap<>();
    public final List<Decision> decisions = new ArrayList<>();
    public final Map<String, ServerStatus> servers = new LinkedHashMap<>();
    public final List<HistoryEntry> history = new ArrayList<>();
    public List<Proposal> proposals = List.of();
    public TopologyTestDriver driver;
    public String clusterId = "replay";
    public ClusterStatus status;
    public PlanSummary plan;
    public long nowMs = 86_400_000;
    private int obeyed;

    @BeforeAll
    public static void startRegistry() throws IOException {
        registry = new FakeRegistry();
        Connection connection = Connection.to("unused:1", registry.url());
        serde = new RetryingSerde(connection);
        deserializer = connection.deserializer();
    }

    @AfterAll
    public static void stopRegistry() {
        registry.close();
    }

    @BeforeEach
    public void startTopology() {
        open(1);
        settings.setRestSeconds(0);
        settings.setMinAwakeSeconds(0);
        settings.setMinAsleepSeconds(0);
        settings.setMemoryReserveMib(0);
    }

    public void open(int partitions) {
        driver = new TopologyTestDriver(LeaderTopology.build(serde, TOPICS, partitions));
    }

    @AfterEach
    public void stopTopology() {
        driver.close();
    }

    public ServerProfile server(String id, AppLoad... apps) {
        awake.put(
                id,
                Arrays.stream(apps)
                        .collect(Collectors.toMap(
                                AppLoad::getAppId, app -> app, (one, other) -> one, LinkedHashMap::new)));
        return profile(id, false);
    }

    public ServerProfile sleeper(String id) {
        return profile(id, true);
    }

    private ServerProfile profile(String id, boolean asleep) {
        profiles.put(
                id,
                new ServerProfile(
                        id,
                        1000.0,
                        1000.0,
                        List.of(100.0, 200.0),
                        0.0,
                        0L,
                        null,
                        List.of(),
                        List.of(),
                        false,
                        asleep,
                        false));
        return profiles.get(id);
    }

    public static AppLoad app(String id, double mhz) {
        return app(id, mhz, 100);
    }

    public static AppLoad app(String id, double mhz, double memoryMib) {
        return new AppLoad(id, mhz, mhz, memoryMib, new AppTraits(0.0, null, null, null, null));
    }

    public PlacementRules rules(String... appIds) {
        PlacementRules rules = Defaults.of(PlacementRules.class);
        Map<String, PlacementRules> all = new HashMap<>(settings.getApplications());
        Arrays.stream(appIds).forEach(id -> all.put(id, rules));
        settings.setApplications(all);
        return rules;
    }

    public void begin(PolicyName policy) {
        settings.setPolicy(policy);
        configure();
        profiles.values().forEach(this::send);
        send(new Tick(false));
        awake.keySet().forEach(this::report);
    }

    public void configure() {
        send(new OperatorCommand(CommandKind.CONFIGURE, null, settings));
    }

    public void command(CommandKind kind, String serverId) {
        send(new OperatorCommand(kind, serverId, null));
    }

    public void report(String id) {
        send(new LoadReport(id, List.copyOf(awake.get(id).values()), List.of(), null));
    }

    /** Intervals in which every decision is carried out. */
    public void run(int intervals) {
        for (int i = 0; i < intervals; i++) {
            interval();
            obey();
        }
    }

    /** An interval in which nothing is carried out. With no growth, a manager's alert follows from its load. */
    public void interval() {
        nowMs += 60_000;
        send(new Tick(false));
        awake.keySet().forEach(this::report);
        awake.forEach((id, apps) -> {
            double mhz = apps.values().stream()
                    .mapToDouble(app -> requireNonNullElse(app.getCpuMhz(), 0.0))
                    .sum();
            RegionBounds bounds =
                    requireNonNullElse(profiles.get(id).getBounds(), new RegionBounds(0.225, 0.35, 0.675, 0.825));
            double load = mhz / profiles.get(id).getCpuMhz();
            if (!apps.isEmpty() && (load <= bounds.getSuboptimalLow() || load > bounds.getSuboptimalHigh())) {
                send(new ImperativeRequest(id, load < 0.5 ? RequestKind.EVACUATE : RequestKind.SCALE, mhz, List.of()));
            } else if (!apps.isEmpty() && (load < bounds.getOptimalLow() || load > bounds.getOptimalHigh())) {
                send(new LoadWarning(id, load < 0.5 ? WarningKind.LOW : WarningKind.HIGH, mhz, List.of()));
            }
        });
        send(new Tick(true));
    }

    public void obey() {
        while (obeyed < decisions.size()) {
            carryOut(decisions.get(obeyed++));
        }
    }

    public void carryOut(Decision decision) {
        Map<String, AppLoad> target = awake.get(requireNonNullElse(decision.getServerId(), ""));
        switch (decision.getKind()) {
            case MIGRATE ->
                target.put(
                        decision.getAppId(),
                        awake.get(decision.getSourceServerId()).remove(decision.getAppId()));
            case ADMIT ->
                target.put(
                        decision.getAppId(), app(decision.getAppId(), decision.getCpuMhz(), decision.getMemoryMib()));
            case WAKE -> awake.put(decision.getServerId(), new LinkedHashMap<>());
            case SLEEP -> assertThat(awake.remove(decision.getServerId())).isEmpty();
            default -> {}
        }
        answer(decision, OutcomeKind.DONE);
    }

    public void answer(Decision decision, OutcomeKind kind) {
        obeyed = Math.max(obeyed, decisions.indexOf(decision) + 1);
        send(new ActionOutcome(decision.getId(), kind, ""));
    }

    public void admit(String appId, double sizeMhz, double memoryMib) {
        send(new AdmissionRequest("for-" + appId, appId, sizeMhz, memoryMib, null));
    }

    public void send(SpecificRecord body) {
        sendRaw(clusterId, serde.encode(TOPICS.events(), new ClusterEvent(clusterId, nowMs, body)));
    }

    public void sendRaw(String key, byte[] value) {
        driver.createInputTopic(TOPICS.events(), new StringSerializer(), new ByteArraySerializer())
                .pipeInput(key, value);
        collect();
    }

    public void collect() {
        TOPICS.decisions().stream()
                .flatMap(topic -> read(topic, Decision.class).stream()
                        .peek(decision ->
                                assertThat(TOPICS.of(decision.getKind())).isEqualTo(topic)))
                .sorted(Comparator.comparingLong(Decision::getSequence))
                .forEach(decisions::add);
        read(TOPICS.status(), ClusterStatus.class).forEach(next -> status = next);
        history.addAll(read(TOPICS.history(), HistoryEntry.class));
        read(TOPICS.servers(), ServerStatusPage.class).forEach(page -> {
            plan = page.getPlan();
            proposals = requireNonNullElse(page.getProposals(), List.of());
            servers.clear();
            page.getServers().forEach(server -> servers.put(server.getServerId(), server));
        });
    }

    public <T> List<T> read(String topic, Class<T> type) {
        return driver.createOutputTopic(topic, new StringDeserializer(), deserializer).readValuesToList().stream()
                .map(type::cast)
                .toList();
    }

    /** Each decision as "KIND app server". */
    public List<String> said() {
        return decisions.stream()
                .map(decision -> Stream.of(decision.getKind().name(), decision.getAppId(), decision.getServerId())
                        .filter(Objects::nonNull)
                        .collect(Collectors.joining(" ")))
                .toList();
    }

    /** The texts of the history's entries of one kind. */
    public List<String> noted(HistoryKind kind) {
        return history.stream()
                .filter(entry -> entry.getKind() == kind)
                .map(HistoryEntry::getText)
                .toList();
    }

    /** Why events were refused since the last call. */
    public List<String> refusals() {
        return read(TOPICS.deadLetters(), DeadLetter.class).stream()
                .map(DeadLetter::getCause)
                .toList();
    }

    public Decision last() {
        return decisions.get(decisions.size() - 1);
    }

    public String why(String serverId) {
        return servers.get(serverId).getExplanation();
    }

    public String hostOf(String appId) {
        return awake.entrySet().stream()
                .filter(server -> server.getValue().containsKey(appId))
                .map(Map.Entry::getKey)
                .findFirst()
                .orElse("nowhere");
    }

    public Map<String, String> stored() {
        Map<String, String> entries = new TreeMap<>();
        try (KeyValueIterator<String, byte[]> all =
                driver.<String, byte[]>getKeyValueStore(LeaderTopology.STORE).all()) {
            all.forEachRemaining(
                    entry -> entries.put(entry.key, Base64.getEncoder().encodeToString(entry.value)));
        }
        return entries;
    }
}
