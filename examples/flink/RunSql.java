import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.table.api.ResultKind;
import org.apache.flink.table.api.TableEnvironment;
import org.apache.flink.table.api.TableResult;

/** Runs the statements of some files, each of which ends its line with a semicolon, and prints what the queries give. */
public final class RunSql {
    public static void main(String[] files) throws IOException {
        Configuration settings = new Configuration();
        settings.setString("execution.runtime-mode", "batch");
        settings.setString("parallelism.default", "1");
        settings.setString("rest.bind-address", "127.0.0.1");
        settings.setString("jobmanager.bind-host", "127.0.0.1");
        TableEnvironment flink = TableEnvironment.create(settings);
        for (String file : files) {
            for (String statement : Files.readString(Path.of(file)).strip().split("(?m);\\s*$")) {
                TableResult result = flink.executeSql(statement);
                if (result.getResultKind() == ResultKind.SUCCESS_WITH_CONTENT) {
                    result.print();
                }
            }
        }
    }
}
