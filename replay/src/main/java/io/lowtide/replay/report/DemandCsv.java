package io.lowtide.replay.report;

import io.lowtide.avro.AppDemand;
import io.lowtide.replay.sim.Rounding;
import java.io.Writer;
import java.math.BigDecimal;
import java.util.List;
import java.util.Objects;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** The demand topic as a table, with a column for each of its fields. A figure that is not known leaves its cell empty. */
final class DemandCsv {
    private static final int DECIMALS = 4;
    private static final List<Schema.Field> FIELDS = AppDemand.getClassSchema().getFields();

    private final Csv csv;

    DemandCsv(Writer out) {
        csv = new Csv(out);
        csv.row(FIELDS.stream().map(Schema.Field::name).toList());
    }

    void add(AppDemand demand) {
        csv.row(FIELDS.stream().map(field -> cell(demand.get(field.pos()))).toList());
    }

    private static String cell(@Nullable Object value) {
        return value instanceof Double figure
                ? BigDecimal.valueOf(Rounding.round(figure, DECIMALS))
                        .stripTrailingZeros()
                        .toPlainString()
                : Objects.toString(value, "");
    }
}
