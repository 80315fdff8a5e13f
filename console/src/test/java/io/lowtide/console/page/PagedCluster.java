package io.lowtide.console.page;

import io.lowtide.avro.ActionOutcome;
import io.lowtide.avro.AppLoad;
import io.lowtide.avro.ClusterEvent;
import io.lowtide.avro.Decision;
import io.lowtide.avro.HistoryEntry;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.OperatorCommand;
import io.lowtide.avro.OutcomeKind;
import io.lowtide.avro.ServerProfile;
import io.lowtide.avro.ServerStatusPage;
import io.lowtide.avro.Settings;
import io.lowtide.avro.Tick;
import io.lowtide.avro.Trust;
import io.lowtide.client.HistorySearch;
import io.lowtide.config.Profiles;
import io.lowtide.console.feed.StatusCache;
import io.lowtide.console.routes.ClusterLog;
import io.lowtide.console.routes.Health;
import io.lowtide.console.routes.StatusServer;
import io.lowtide.console.signin.Sessions;
import io.lowtide.console.signin.UsersFile;
import io.lowtide.event.Defaults;
import io.lowtide.leader.core.Leader;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/** A real leader and its page in this process, with no Kafka between them, over servers that do as they are told. */
final class PagedCluster implements ClusterLog, AutoCloseable {
    final StatusServer server;
    final Settings settings = Defaults.settings();
    final Map<String, List<AppLoad>> awake = new LinkedHashMap<>();
    final Map<String, List<AppLoad>> stopped = new HashMap<>();
    final List<OperatorCommand> commands = new CopyOnWriteArrayList<>();
    final List<Decision> decisions = new ArrayList<>();
    final Set<String> proposalIds = new HashSet<>();

    private final StatusCache cache = new StatusCache();
    private final List<HistoryEntry> history = new ArrayList<>();
    private final String id;
    private final Leader leader;
    private final Random random = new Random(1);
    private long nowMs;

    /** Its clock starts so many minutes ago. */
    PagedCluster(String id, int minutes, UsersFile users) throws IOException {
        this.id = id;
        leader = new Leader(id);
        nowMs = System.currentTimeMillis() - 60_000L * minutes;
        server = new StatusServer(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                cache,
                new Health(),
                this,
                new Sessions(users, System::nanoTime),
                null);
    }

    String url() {
        return "http://127.0.0.1:" + server.port() + "/";
    }

    /** While this is locked, the page's requests for the cluster hang. */
    Object view() {
        return cache.cluster(id).orElseThrow();
    }

    /** With null for its guests it is asleep. */
    void add(String serverId, List<AppLoad> guests, Trust trust) {
        ServerProfile profile = Profiles.generic(serverId, 64_000, 262_144.0);
        profile.setAsleep(guests == null);
        profile.setTrust(trust);
        profile.setRecoverable(true);
        if (guests != null) {
            awake.put(serverId, new ArrayList<>(guests));
        }
        handle(profile);
    }

    synchronized Leader.Result handle(SpecificRecord body) {
        Leader.Result result = leader.handle(new ClusterEvent(id, nowMs, body));
        List<ServerStatusPage> pages = result.planned() ? leader.serverPages() : List.of();
        pages.stream()
                .flatMap(page -> Stream.ofNullable(page.getProposals()))
                .flatMap(List::stream)
                .forEach(proposal -> proposalIds.add(proposal.getId()));
        decisions.addAll(result.decisions());
        history.addAll(result.history());
        Stream.of(
                        result.decisions(),
                        pages,
                        Stream.ofNullable(result.status()).toList(),
                        Stream.ofNullable(result.endedDay()).toList())
                .flatMap(List::stream)
                .forEach(cache::update);
        return result;
    }

    void run(int minutes) {
        for (int minute = 0; minute < minutes; minute++) {
            nowMs += 60_000;
            handle(new Tick(false));
            awake.forEach((serverId, guests) -> handle(new LoadReport(
                    serverId,
                    guests.stream().map(this::vary).toList(),
                    List.of(),
                    null,
                    null,
                    stopped.get(serverId),
                    null,
                    null)));
            handle(new Tick(true));
        }
    }

    private AppLoad vary(AppLoad guest) {
        AppLoad now = Defaults.copy(guest);
        now.setCpuMhz(guest.getCpuMhz() * (0.9 + 0.2 * random.nextDouble()));
        return now;
    }

    void end(Decision move, OutcomeKind kind, String detail) {
        if (kind == OutcomeKind.DONE) {
            List<AppLoad> source = awake.get(move.getSourceServerId());
            AppLoad guest = source.stream()
                    .filter(each -> each.getAppId().equals(move.getAppId()))
                    .findFirst()
                    .orElseThrow();
            source.remove(guest);
            awake.get(move.getServerId()).add(guest);
        }
        handle(new ActionOutcome(move.getId(), kind, detail));
    }

    @Override
    public synchronized Optional<HistoryEntry> send(String clusterId, OperatorCommand command) {
        commands.add(command);
        HistoryEntry answer = handle(command).history().get(0);
        handle(new Tick(true));
        return Optional.of(answer);
    }

    @Override
    public synchronized HistorySearch.Found history(
            String clusterId, Predicate<HistoryEntry> wanted, long before, int most) {
        List<HistoryEntry> found = new ArrayList<>(
                history.stream().filter(wanted).map(Defaults::copy).toList());
        Collections.reverse(found);
        return new HistorySearch.Found(found.subList(0, Math.min(most, found.size())), null);
    }

    @Override
    public void close() {
        server.close();
    }
}
