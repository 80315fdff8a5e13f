package io.lowtide.service.options;

import io.lowtide.avro.Trust;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.service.console.Terminal;
import io.lowtide.service.storage.Account;
import io.lowtide.service.storage.DiskGuard;
import io.lowtide.service.storage.FolderGuard;
import io.lowtide.service.storage.StoredFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Applies {@link FolderGuard} to an agent's state folder. An advising agent that was given no folder opens none. */
public final class AgentFolder {
    private AgentFolder() {}

    /** The data folder is that of lowtide.yaml, or null without one. */
    public static void check(AgentSetup setup, @Nullable Path dataFolder, Terminal terminal) {
        Path owned = decidesOwner(setup.stateFolder(), dataFolder);
        StoredFiles files = StoredFiles.ofAgent(setup.stateFolder());
        boolean suspect = FolderGuard.otherOwner(owned).isPresent()
                || files.startProblem(Account.current()).isPresent();
        if (suspect && (setup.state != null || acts(setup, terminal))) {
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

    private static boolean acts(AgentSetup setup, Terminal terminal) {
        PlatformOptions.Chosen chosen = setup.openPlatform(terminal);
        try (ClusterObserver unused = chosen.platform().observer()) {
            return chosen.options().trust() != Trust.ADVISE;
        }
    }
}
