package io.lowtide.event;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.GridRates;
import io.lowtide.avro.Settings;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The price and carbon intensity that a cluster's settings give. */
public final class Tariff {
    public static final double USUAL_PRICE = 0.2;
    public static final double USUAL_CO2_GRAMS = 400;
    public static final String USUAL_CURRENCY = "EUR";

    private final Settings settings;
    private final List<Map.Entry<Hours, Double>> prices = new ArrayList<>();

    /** Throws {@link InvalidEventException}. */
    public static Tariff of(Settings settings) {
        return new Tariff(settings);
    }

    private Tariff(Settings settings) {
        this.settings = settings;
        new TreeMap<>(requireNonNullElse(settings.getTariff(), Map.<String, Double>of())).forEach((span, price) -> {
            Require.range("tariff." + span, price, -Limits.QUANTITY, Limits.QUANTITY);
            Hours hours = Hours.of("tariff", List.of(span), settings.getTimeZone());
            Require.that(
                    prices.stream()
                            .noneMatch(other -> other.getKey().rank() == hours.rank()
                                    && other.getKey().overlap(hours)),
                    "tariff '" + span + "' overlaps another span");
            prices.add(Map.entry(hours, price));
        });
        // A holiday's price comes before that of its weekday.
        prices.sort(Comparator.comparingInt(price -> -price.getKey().rank()));
    }

    /** Null if the settings give no price for that time. */
    private @Nullable Double pricePerKwh(long timeMs) {
        for (Map.Entry<Hours, Double> price : prices) {
            if (price.getKey().include(timeMs)) {
                return price.getValue();
            }
        }
        return settings.getPricePerKwh();
    }

    /** The rates at a time: those that are given, and otherwise the settings'. Either may still be null. */
    public GridRates complete(@Nullable GridRates given, long timeMs) {
        return new GridRates(
                given == null || given.getPricePerKwh() == null ? pricePerKwh(timeMs) : given.getPricePerKwh(),
                given == null || given.getCo2GramsPerKwh() == null
                        ? settings.getCo2GramsPerKwh()
                        : given.getCo2GramsPerKwh());
    }
}
