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
    private final List<Price> prices = new ArrayList<>();

    private record Price(String span, Hours hours, double perKwh) {}

    /** Throws {@link InvalidEventException}. */
    public static Tariff of(Settings settings) {
        return new Tariff(settings);
    }

    private Tariff(Settings settings) {
        this.settings = settings;
        new TreeMap<>(requireNonNullElse(settings.getTariff(), Map.<String, Double>of())).forEach((span, price) -> {
            Require.range("tariff." + span, price, -Limits.QUANTITY, Limits.QUANTITY);
            Hours hours = Hours.of("tariff", List.of(span), settings.getTimeZone());
            prices.stream()
                    .filter(other -> other.hours().rank() == hours.rank()
                            && other.hours().overlap(hours))
                    .findFirst()
                    .ifPresent(other -> {
                        throw new InvalidEventException(
                                "tariff '" + span + "' overlaps another span, '" + other.span() + "'");
                    });
            prices.add(new Price(span, hours, price));
        });
        // A holiday's price comes before that of its weekday.
        prices.sort(Comparator.comparingInt(price -> -price.hours().rank()));
    }

    /** Null if the settings give no price for that time. */
    private @Nullable Double pricePerKwh(long timeMs) {
        for (Price price : prices) {
            if (price.hours().include(timeMs)) {
                return price.perKwh();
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
