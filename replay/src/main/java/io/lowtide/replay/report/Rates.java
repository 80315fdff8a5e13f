package io.lowtide.replay.report;

/** What a kWh costs, and what it emits. */
public record Rates(double pricePerKwh, String currency, double co2GramsPerKwh) {}
