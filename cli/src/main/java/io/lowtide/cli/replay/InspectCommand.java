package io.lowtide.cli.replay;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.lowtide.avro.AppLoad;
import io.lowtide.config.InventoryExport;
import io.lowtide.event.JsonWriter;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.options.KafkaOptions;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "inspect",
        description =
                "Prints as JSON what was understood of a trace, or of an export from RVTools, Live Optics or Proxmox.",
        footer = "%nExample: lowtide inspect usage.csv --cpu-unit fraction")
public final class InspectCommand extends Subcommand {
    @Parameters(
            paramLabel = "TRACE",
            arity = "0..1",
            description = "Anything that 'lowtide replay' takes, or its --inventory.")
    private @Nullable String place;

    @Mixin
    private TraceArguments trace;

    @Mixin
    private KafkaOptions kafka;

    @Override
    protected void run() {
        terminal.result(JsonWriter.pretty(trace.exportAt(place, terminal)
                .<Object>map(InspectCommand::describe)
                .orElseGet(() -> trace.load(place, kafka.settings(), terminal, resources).description)));
    }

    private static ObjectNode describe(InventoryExport export) {
        Set<String> servers = new TreeSet<>(export.placement().values());
        export.servers().forEach(server -> servers.add(server.getServerId()));
        ObjectNode json = JsonNodeFactory.instance
                .objectNode()
                .put("format", export.format())
                .put("apps", export.apps().size())
                .put(
                        "size_mhz",
                        Math.round(export.apps().stream()
                                .mapToDouble(AppLoad::getSizeMhz)
                                .sum()))
                .put(
                        "memory_mib",
                        Math.round(export.apps().stream()
                                .mapToDouble(AppLoad::getMemoryMib)
                                .sum()))
                .put("servers", servers.size())
                .put("servers_with_size", export.servers().size());
        return json.set("placement", JsonWriter.tree(export.placement()));
    }
}
