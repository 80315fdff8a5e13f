import io.lowtide.avro.AdmissionRequest;
import io.lowtide.avro.Decision;
import io.lowtide.avro.LoadReport;
import io.lowtide.avro.ServerProfile;
import io.lowtide.client.Connection;
import io.lowtide.client.TelemetryProducer;
import io.lowtide.client.TopicReader;
import java.time.Duration;
import java.util.List;
import java.util.UUID;

/** java -cp cli/target/lowtide.jar examples/clients/Client.java 127.0.0.1:9092 http://127.0.0.1:8081 */
public final class Client {
    public static void main(String[] args) {
        Connection connection = Connection.to(args[0], args[1]);
        String cluster = "from-java";
        try (TopicReader decisions =
                        TopicReader.fromEnd(connection, connection.topics().decisions(), cluster);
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
            List<Object> answers = List.of();
            while (answers.isEmpty()) {
                answers = decisions.poll(Duration.ofSeconds(1));
            }
            Decision decision = (Decision) answers.get(0);
            System.out.println(decision.getKind() + " " + decision.getExplanation());
        }
    }
}
