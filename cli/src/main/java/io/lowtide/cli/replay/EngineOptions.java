package io.lowtide.cli.replay;

import io.lowtide.client.Connection;
import io.lowtide.replay.sim.Engine;
import io.lowtide.replay.sim.Engines;
import io.lowtide.replay.sim.KafkaEngine;
import io.lowtide.service.console.OpenResources;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.console.Terminal;
import io.lowtide.service.options.KafkaOptions;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Which leader a replay talks to. */
final class EngineOptions {
    @Option(
            names = "--engine",
            paramLabel = "kafka|direct",
            description = "Through Kafka (the default), or in this process. Both decide the same.")
    private EngineName engine = EngineName.KAFKA;

    @Option(
            names = "--on-leaders",
            paramLabel = "ID",
            description = "Uses the leaders that run on your Kafka, as this new cluster. Its id starts with replay-.")
    private @Nullable String clusterId;

    @Mixin
    KafkaOptions kafka;

    Engines open(Terminal terminal, OpenResources resources) throws IOException {
        String id = clusterId;
        if (id == null) {
            return engine.open(kafka, terminal, resources);
        }
        Subcommand.require(engine == EngineName.KAFKA, "--on-leaders needs --engine kafka");
        Connection connection = kafka.connect();
        return new Engines() {
            @Override
            public Engine open() {
                return new KafkaEngine(connection, id);
            }

            @Override
            public boolean hasOtherReaders() {
                return true;
            }
        };
    }
}
