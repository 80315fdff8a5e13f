import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.ApplicationStopped;
import io.lowtide.avro.Decision;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.ServerProfile;
import io.lowtide.client.ClusterExecutor;
import io.lowtide.client.Connection;
import io.lowtide.client.TelemetryProducer;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.UUID;

/** java -cp 'schemas/target/client/*' examples/clients/Client.java 127.0.0.1:9092 http://127.0.0.1:8081 */
public final class Client {
    public static void main(String[] args) throws IOException {
        Connection connection = Connection.to(args[0], args[1]);
        String cluster = "from-java";
        try (ClusterExecutor executor = new ClusterExecutor(connection, cluster, Path.of(cluster + ".journal"));
                TelemetryProducer events = new TelemetryProducer(connection)) {
            events.send(
                    cluster,
                    ServerProfile.newBuilder()
                            .setServerId("kvm1")
                            .setCpuMhz(20_000)
                            .setWatts(List.of(100.0, 250.0))
                            .build());
            events.send(cluster, LoadReport.newBuilder().setServerId("kvm1").build());
            events.send(
                    cluster,
                    AdmissionRequest.newBuilder()
                            .setRequestId(UUID.randomUUID().toString())
                            .setAppId("web")
                            .setSizeMhz(2000)
                            .build());
            Decision decision = executor.next(Duration.ofMinutes(3)).orElseThrow();
            // A real executor would start the guest here, and wait until it sees it run.
            System.out.println(decision.getKind() + " " + decision.getExplanation());
            executor.done(decision);
            events.send(cluster, new ApplicationStopped("web"));
        }
    }
}
