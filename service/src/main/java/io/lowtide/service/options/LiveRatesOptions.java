package io.lowtide.service.options;

import io.lowtide.avro.GridRates;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.GridSeries;
import io.lowtide.config.text.InputException;
import io.lowtide.platform.prometheus.Prometheus;
import io.lowtide.service.console.Terminal;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Option;

/** Where an agent gets its cluster's price and carbon intensity from. */
public final class LiveRatesOptions {
    private static final Logger LOG = LoggerFactory.getLogger(LiveRatesOptions.class);

    @Option(
            names = "--grid",
            paramLabel = "FILE",
            description = "A time series of carbon intensity, price or both. It is read again when it changes.")
    private @Nullable Path file;

    @Option(names = "--price-query", paramLabel = "PROMQL", description = "What a kWh costs now, from --prometheus.")
    private @Nullable String priceQuery;

    @Option(
            names = "--carbon-query",
            paramLabel = "PROMQL",
            description = "The grams of CO2 that a kWh emits now, likewise.")
    private @Nullable String carbonQuery;

    private @Nullable GridSeries series;
    private long modifiedMs;
    private String problem = "";

    /** If a rate cannot be fetched, the cluster's settings apply, and the log says so once. */
    public Supplier<Optional<GridRates>> open(
            PlatformOptions platform, InventoryOptions inventory, Map<String, String> settings, Terminal terminal) {
        Prometheus prometheus = priceQuery == null && carbonQuery == null
                ? null
                : platform.drivers.prometheus.client("--price-query or --carbon-query", settings);
        readIfChanged(inventory, terminal);
        return () -> {
            try {
                readIfChanged(inventory, terminal);
                GridRates listed = series == null
                        ? new GridRates()
                        : series.at(System.currentTimeMillis())
                                .orElseThrow(() -> new InputException(file + " has no row for the present"));
                GridRates rates = new GridRates(
                        ask(prometheus, priceQuery, listed.getPricePerKwh()),
                        ask(prometheus, carbonQuery, listed.getCo2GramsPerKwh()));
                problem = "";
                return Optional.of(rates).filter(found -> !found.equals(new GridRates()));
            } catch (InputException | UnreachableException e) {
                if (!problem.equals(e.getMessage())) {
                    LOG.warn("Price and carbon intensity are not renewed: {}", e.getMessage());
                }
                problem = String.valueOf(e.getMessage());
                return Optional.empty();
            }
        };
    }

    /** What went wrong when the rates were last asked for. */
    public Optional<String> problem() {
        return Optional.of(problem).filter(text -> !text.isEmpty());
    }

    private void readIfChanged(InventoryOptions inventory, Terminal terminal) {
        if (file != null && (series == null || file.toFile().lastModified() != modifiedMs)) {
            long seenMs = file.toFile().lastModified();
            series = GridSeries.read(file, inventory.numbers(), null, inventory.priceUnit, terminal::note);
            modifiedMs = seenMs;
        }
    }

    private static @Nullable Double ask(
            @Nullable Prometheus prometheus, @Nullable String query, @Nullable Double otherwise) {
        return prometheus == null || query == null ? otherwise : Double.valueOf(prometheus.single(query));
    }
}
