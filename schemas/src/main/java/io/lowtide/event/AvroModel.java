package io.lowtide.event;

import org.apache.avro.Schema;
import org.apache.avro.io.DatumWriter;
import org.apache.avro.specific.SpecificData;
import org.apache.avro.specific.SpecificDatumWriter;
import org.apache.avro.util.ClassSecurityValidator;

/** The one Avro data model for Lowtide's generated classes. */
public final class AvroModel {
    private static final SpecificData DATA = create();

    private AvroModel() {}

    private static SpecificData create() {
        // Avro refuses to load generated classes until they are trusted.
        ClassSecurityValidator.setGlobal(ClassSecurityValidator.composite(
                ClassSecurityValidator.getGlobal(), type -> type.getName().startsWith("io.lowtide.avro.")));
        SpecificData data = new SpecificData(AvroModel.class.getClassLoader());
        data.setCustomCoders(true);
        return data;
    }

    public static SpecificData get() {
        return DATA;
    }

    public static <T> DatumWriter<T> writer(Schema schema) {
        return new SpecificDatumWriter<>(schema, DATA);
    }
}
