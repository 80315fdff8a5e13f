package io.lowtide.cli.replay;

import io.lowtide.config.PriceUnit;
import io.lowtide.replay.report.Rates;
import io.lowtide.replay.report.Replay;
import io.lowtide.replay.sim.Rounding;
import io.lowtide.service.console.Subcommand;
import io.lowtide.service.console.Terminal;
import picocli.CommandLine.Option;

/** The rates at which a saving is valued. */
final class RatesOptions {
    @Option(names = "--price", paramLabel = "AMOUNT", description = "What a kWh costs. Default: 0.20.")
    private double price = Rates.USUAL.pricePerKwh();

    @Option(names = "--currency", paramLabel = "NAME", description = "Its currency. Default: EUR.")
    private String currency = Rates.USUAL.currency();

    @Option(names = "--co2", paramLabel = "GRAMS", description = "The CO2 that a kWh emits. Default: 400.")
    private double co2Grams = Rates.USUAL.co2GramsPerKwh();

    Replay.Context context(String title, Terminal terminal) {
        Subcommand.require(
                price >= 0 && price < 1e9 && co2Grams >= 0 && co2Grams < 1e9,
                "--price and --co2 must be numbers from 0 up");
        if (price > PriceUnit.LIKELY_MOST_PER_KWH && currency.equals("EUR")) {
            terminal.note("--price is for a kWh, and in whole units of --currency. Is " + Rounding.text(price, 2)
                    + " meant for a MWh, or in cents?");
        }
        return new Replay.Context(title, terminal.command(), terminal.notes(), new Rates(price, currency, co2Grams));
    }
}
