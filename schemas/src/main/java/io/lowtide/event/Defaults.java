package io.lowtide.event;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.Settings;
import org.apache.avro.Schema;
import org.apache.avro.specific.SpecificData;
import org.apache.avro.specific.SpecificRecord;

/** Records with their schema's defaults filled in. */
public final class Defaults {
    private Defaults() {}

    public static Settings settings() {
        return of(Settings.class);
    }

    /** A field that has no default is left unset. */
    public static <T extends SpecificRecord> T of(Class<T> type) {
        SpecificData model = AvroModel.get();
        Schema schema = model.getSchema(type);
        T value = type.cast(model.newRecord(null, schema));
        for (Schema.Field field : schema.getFields()) {
            if (field.hasDefaultValue()) {
                value.put(field.pos(), model.deepCopy(field.schema(), model.getDefaultValue(field)));
            }
        }
        return value;
    }

    public static <T extends SpecificRecord> T copy(T value) {
        return AvroModel.get().deepCopy(value.getSchema(), value);
    }

    /** How fast a move to another cluster copies memory. */
    public static double handoverMibPerSecond(Settings settings) {
        return requireNonNullElse(settings.getHandoverMibPerSecond(), settings.getMigrationMibPerSecond() / 4);
    }

    public static boolean keepsHeadroom(Settings settings) {
        return requireNonNullElse(settings.getHeadroomMhz(), 0.0) > 0
                || requireNonNullElse(settings.getHeadroomMib(), 0.0) > 0;
    }
}
