package io.lowtide.replay.report;

import io.lowtide.avro.Settings;
import io.lowtide.event.Defaults;
import io.lowtide.event.Tariff;
import io.lowtide.replay.sim.Scenario;

/** What a kWh costs and emits, wherever neither a cluster's settings nor its grid say. */
public record Rates(double pricePerKwh, String currency, double co2GramsPerKwh) {
    public static final Rates USUAL = new Rates(Tariff.USUAL_PRICE, Tariff.USUAL_CURRENCY, Tariff.USUAL_CO2_GRAMS);

    /** The settings with these rates in place of the usual ones, so that the leader and the replay count with the same. */
    public Settings fill(Settings given) {
        Settings settings = Defaults.copy(given);
        if (settings.getPricePerKwh() == null && pricePerKwh != USUAL.pricePerKwh) {
            settings.setPricePerKwh(pricePerKwh);
        }
        if (settings.getCurrency() == null && !currency.equals(USUAL.currency)) {
            settings.setCurrency(currency);
        }
        if (settings.getCo2GramsPerKwh() == null && co2GramsPerKwh != USUAL.co2GramsPerKwh) {
            settings.setCo2GramsPerKwh(co2GramsPerKwh);
        }
        return settings;
    }

    public Scenario fill(Scenario scenario) {
        return scenario.with(fill(scenario.settings()));
    }

    static Settings without(Settings given) {
        Settings settings = Defaults.copy(given);
        settings.setPricePerKwh(null);
        settings.setCurrency(null);
        settings.setCo2GramsPerKwh(null);
        return settings;
    }
}
