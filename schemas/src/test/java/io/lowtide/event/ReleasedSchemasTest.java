package io.lowtide.event;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.testing.Releases;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.apache.avro.Schema;
import org.apache.avro.SchemaCompatibility;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Today's topic schemas and their classes, against those of each release. */
class ReleasedSchemasTest {
    /** Old data reads with today's schemas, and programs built on the old ones read today's data. */
    @ParameterizedTest
    @MethodSource(Releases.FOLDERS)
    void schemasAreCompatibleBothWays(Path release) throws IOException {
        for (File file : release.resolve("schemas").toFile().listFiles()) {
            Schema old = new Schema.Parser().parse(file);
            Schema current = AvroModel.get().getSchema(AvroModel.get().getClass(old));
            assertThat(SchemaCompatibility.checkReaderWriterCompatibility(current, old)
                            .getResult()
                            .getIncompatibilities())
                    .isEmpty();
            assertThat(SchemaCompatibility.checkReaderWriterCompatibility(old, current)
                            .getResult()
                            .getIncompatibilities())
                    .isEmpty();
        }
    }

    /** A program that calls a released constructor still links, and the fields that it does not know get their defaults. */
    @ParameterizedTest
    @MethodSource(Releases.FOLDERS)
    void itsConstructorsStillExist(Path release) throws Exception {
        for (File file : release.resolve("schemas").toFile().listFiles()) {
            Schema.Parser parser = new Schema.Parser();
            parser.parse(file);
            for (Schema old : parser.getTypes().values().stream()
                    .filter(type -> type.getType() == Schema.Type.RECORD)
                    .toList()) {
                Class<?> type = AvroModel.get().getClass(old);
                List<Schema.Field> fields = AvroModel.get().getSchema(type).getFields();
                int known = old.getFields().size();
                assertThat(fields.subList(0, known))
                        .extracting(Schema.Field::name)
                        .isEqualTo(
                                old.getFields().stream().map(Schema.Field::name).toList());
                assertThat(type.getConstructors())
                        .as(old.getName())
                        .anyMatch(constructor -> constructor.getParameterCount() == known);
                SpecificRecord blank = (SpecificRecord) type.getConstructor().newInstance();
                for (Schema.Field added : fields.subList(known, fields.size())) {
                    assertThat(blank.get(added.pos()))
                            .as(added.name())
                            .isEqualTo(AvroModel.get().getDefaultValue(added));
                }
            }
        }
    }
}
