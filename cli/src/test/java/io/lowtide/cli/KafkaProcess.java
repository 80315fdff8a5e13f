package io.lowtide.cli;

import io.lowtide.service.embedded.EmbeddedKafka;
import io.lowtide.testing.Program;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.CountDownLatch;

/** The embedded broker and registry as a process of their own, which a test can kill or suspend. */
final class KafkaProcess {
    private KafkaProcess() {}

    /** It prints "serving" once it is up. */
    static Program start(Path folder, int kafkaPort, int registryPort) {
        return new Program(folder, Jar.helperCommand(folder, KafkaProcess.class, kafkaPort, registryPort));
    }

    public static void main(String[] args) throws Exception {
        System.out.println("serving "
                + EmbeddedKafka.on(Path.of("data"), Integer.parseInt(args[0]), Integer.parseInt(args[1]), Map.of())
                        .bootstrapServer());
        new CountDownLatch(1).await();
    }
}
