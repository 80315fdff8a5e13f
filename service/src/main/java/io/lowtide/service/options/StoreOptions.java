package io.lowtide.service.options;

import io.lowtide.agent.DurableFiles;
import io.lowtide.client.Connection;
import io.lowtide.config.text.InputException;
import io.lowtide.service.console.OpenResources;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.console.Terminal;
import io.lowtide.service.embedded.EmbeddedKafka;
import io.lowtide.service.storage.FolderGuard;
import io.lowtide.service.storage.StoredFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Where a service keeps its data: in a Kafka of the user's own, or in a data folder. */
public final class StoreOptions {
    @Mixin
    private KafkaOptions kafka;

    @Option(
            names = "--data",
            paramLabel = "DIR",
            description = "The data folder. Default: that of lowtide.yaml, or else lowtide-data.")
    private @Nullable Path data;

    @Option(
            names = "--state",
            paramLabel = "DIR",
            description = "The agent's state folder. Default: that of lowtide.yaml, if there is one.")
    private @Nullable Path state;

    private Optional<ServiceFile> service() {
        if (kafka.config == null && data == null && !kafka.given()) {
            kafka.config = ServiceFile.find().orElse(null);
        }
        return kafka.serviceFile();
    }

    private Path dataFolder() {
        return data != null
                ? data
                : service()
                        .map(service -> service.embedded)
                        .orElseGet(EmbeddedOptions::new)
                        .folder();
    }

    /** Empty where no agent is known. */
    public Optional<Path> agentFolder() {
        return Optional.ofNullable(state).or(() -> service().map(service -> service.agent.stateFolder()));
    }

    /** Whether Kafka is the one in the data folder. */
    public boolean ownsKafka() {
        service();
        return !kafka.given();
    }

    /** For a message. */
    public String place() {
        return ownsKafka() ? dataFolder().toAbsolutePath().normalize().toString() : "the given Kafka";
    }

    public LeaderRuntime leader() {
        return service().map(service -> service.leader).orElseGet(LeaderRuntime::new);
    }

    /** Reaches the Kafka of a service that runs, and otherwise opens the data folder itself. */
    public Connection openToRead(Terminal terminal, OpenResources resources) throws IOException {
        Path folder = dataFolder();
        if (kafka.given()) {
            return kafka.connect();
        }
        Subcommand.require(
                Files.isDirectory(folder.resolve("kafka")),
                folder + " holds no data of Lowtide's; give --config, --data or --bootstrap-server");
        if (!inUse(folder)) {
            return openFolder(folder, terminal, resources);
        }
        // The usual ports may be those of another Lowtide.
        Subcommand.require(
                data == null,
                "Lowtide is running on " + folder
                        + "; in place of --data, give its --config, or its --bootstrap-server and --schema-registry");
        return kafka.connect();
    }

    /** Like {@link #openToRead}, but refuses a folder that a service is using, and creates one that is missing. */
    public Connection openToWrite(Terminal terminal, OpenResources resources) throws IOException {
        Path folder = dataFolder();
        service().ifPresent(service -> service.agent.checkFolder(folder, terminal));
        if (kafka.given()) {
            return kafka.connect();
        }
        Subcommand.require(
                !FolderGuard.used(folder) || !inUse(folder), "Lowtide is running on " + folder + "; stop it first");
        return openFolder(folder, terminal, resources);
    }

    private static boolean inUse(Path folder) {
        try {
            DurableFiles.lock(folder).close();
            return false;
        } catch (DurableFiles.InUseException e) {
            return true;
        } catch (IOException e) {
            throw InputException.of(folder.toString(), e);
        }
    }

    private Connection openFolder(Path folder, Terminal terminal, OpenResources resources) {
        FolderGuard.checkRoot(folder, terminal);
        FolderGuard.requireOpenable(StoredFiles.ofKafka(folder));
        // Without the service's limits on size, which would delete what 'lowtide up' has kept.
        EmbeddedKafka own = InputException.using(folder, () -> EmbeddedKafka.on(folder, 0, 0, Map.of()));
        return resources.add(own).connection().with(kafka.topics());
    }
}
