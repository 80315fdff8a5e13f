package io.lowtide.service.options;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.agent.Agent;
import io.lowtide.agent.DurableFiles;
import io.lowtide.agent.Journal;
import io.lowtide.avro.GridRates;
import io.lowtide.avro.Trust;
import io.lowtide.client.Connection;
import io.lowtide.config.Inventory;
import io.lowtide.config.text.InputException;
import io.lowtide.event.Require;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.service.console.OpenResources;
import io.lowtide.service.console.Terminal;
import io.lowtide.service.storage.Account;
import io.lowtide.service.storage.DiskGuard;
import io.lowtide.service.storage.FolderGuard;
import io.lowtide.service.storage.StoredFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** All that an agent is started from: its flags, or the keys of lowtide.yaml. */
public final class AgentSetup {
    @Mixin
    public PlatformOptions platform;

    @Option(
            names = "--state",
            paramLabel = "DIR",
            description =
                    "Where the agent notes what it has started and learned. Default: lowtide-agent, or none while it advises.")
    public @Nullable Path state;

    @Mixin
    public InventoryOptions inventory;

    @Mixin
    public LiveRatesOptions rates;

    @Mixin
    public ClusterOptions cluster;

    /** Starts an agent whose options have been checked. */
    public interface Start {
        Agent on(Connection connection);
    }

    public Path stateFolder() {
        return requireNonNullElse(state, Path.of("lowtide-agent"));
    }

    public PlatformOptions.Chosen openPlatform(Terminal terminal) {
        Require.name("--cluster", cluster.id());
        return platform.open(inventory, cluster.kafka.settingsWithAddresses(), stateFolder(), terminal);
    }

    public Supplier<Optional<GridRates>> openRates(Terminal terminal) {
        return rates.open(platform, inventory, cluster.kafka.settings(), terminal);
    }

    public Inventory inventory(Terminal terminal) {
        return PlatformOptions.inventory(inventory, platform.members(), terminal);
    }

    /** Checks all that can be wrong with the options, and returns what starts the agent on a connection. */
    public Start prepare(Terminal terminal, OpenResources resources) {
        Inventory known = inventory(terminal);
        PlatformOptions.Chosen chosen = openPlatform(terminal);
        chosen.driver().requireRights(chosen.context());
        Supplier<Optional<GridRates>> liveRates = openRates(terminal);
        Trust trust = chosen.options().trust();
        // What an advising agent learns of BMCs and sizes is kept too, where it has been given a folder.
        Journal journal = resources.add(trust == Trust.ADVISE && state == null ? Journal.inMemory() : journal(trust));
        return connection -> {
            Agent agent = resources.add(new Agent(
                    connection, cluster.id(), chosen.platform(), known, journal, chosen.options(), liveRates));
            terminal.result((trust == Trust.ADVISE ? "Advising" : "Acting on") + " cluster " + cluster.id()
                    + (trust == Trust.MOVE ? ", without touching power" : "") + ". Ctrl-C stops it.");
            return agent;
        };
    }

    private Journal journal(Trust trust) {
        try {
            return new Journal(stateFolder());
        } catch (IOException e) {
            // An agent that only advises may run beside another, and then keeps what it learns in memory.
            if (trust == Trust.ADVISE && e instanceof DurableFiles.InUseException) {
                return Journal.snapshot(stateFolder());
            }
            throw InputException.of(stateFolder().toString(), e);
        }
    }

    /**
     * Applies {@link FolderGuard} to the state folder. An advising agent that was given no folder opens none. The data
     * folder is that of lowtide.yaml, or null without one.
     */
    public void checkFolder(@Nullable Path dataFolder, Terminal terminal) {
        Path owned = decidesOwner(stateFolder(), dataFolder);
        StoredFiles files = StoredFiles.ofAgent(stateFolder());
        boolean suspect = FolderGuard.otherOwner(owned).isPresent()
                || files.startProblem(Account.current()).isPresent();
        if (suspect && (state != null || acts(terminal))) {
            FolderGuard.checkRoot(owned, terminal);
            FolderGuard.requireOpenable(files);
        }
    }

    /** A state folder that does not exist yet inside the data folder belongs to the data folder's owner. */
    private static Path decidesOwner(Path state, @Nullable Path dataFolder) {
        if (Files.exists(state)) {
            return state;
        }
        if (dataFolder != null
                && state.toAbsolutePath()
                        .normalize()
                        .startsWith(dataFolder.toAbsolutePath().normalize())) {
            return dataFolder;
        }
        Path parent = DiskGuard.nearestExisting(state);
        return FolderGuard.used(parent) ? parent : state;
    }

    private boolean acts(Terminal terminal) {
        PlatformOptions.Chosen chosen = openPlatform(terminal);
        try (ClusterObserver unused = chosen.platform().observer()) {
            return chosen.options().trust() != Trust.ADVISE;
        }
    }
}
