package io.lowtide.platform.ipmi;

import java.util.OptionalDouble;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** Reads a server's watts from what ipmitool prints. A reading of 0 is none, since even a BMC alone draws some. */
final class WattsReplies {
    /** Some BMCs give true watts while they call the reading deactivated. */
    private static final Pattern DCMI = Pattern.compile("Instantaneous power reading:\\s*(\\d+) Watts");

    /** Vendors' names for the sensor of the whole system. Those of CPUs, memory and fans would give too little. */
    private static final Pattern SYSTEM = sensor(
            "Pwr Consumption|Power Meter|PW Consumption|System Level|Avg Power|(?:Sys|System|Total)[ _]?(?:Power|Pwr)|Power");

    private static final String SUPPLY = "(?:PSU?|Power Supply)[ _]?\\d+";

    /** What a supply draws from the mains. */
    private static final Pattern SUPPLY_INPUT =
            sensor(SUPPLY + "[ _]?(?:P?IN|Input|(?:Input|In|AC)[ _]?(?:Power|Pwr)|(?:Power|Pwr)[ _]?In)");

    private static final Pattern SUPPLY_ANY = sensor(SUPPLY + "(?:[ _]?(?:Power|Pwr))?");

    private WattsReplies() {}

    private static Pattern sensor(String names) {
        return Pattern.compile("(?im)^(?:" + names + ")\\s*\\|\\s*(\\d+(?:\\.\\d+)?) Watts");
    }

    /** From {@code dcmi power reading}. */
    static OptionalDouble ofDcmi(String output) {
        return readings(DCMI, output).findFirst();
    }

    /** From {@code sdr list}: the system's own sensor, or else the sum of its supplies. */
    static OptionalDouble ofSensors(String output) {
        return Stream.of(
                        readings(SYSTEM, output).findFirst(),
                        readings(SUPPLY_INPUT, output).reduce(Double::sum),
                        readings(SUPPLY_ANY, output).reduce(Double::sum))
                .filter(OptionalDouble::isPresent)
                .findFirst()
                .orElse(OptionalDouble.empty());
    }

    private static DoubleStream readings(Pattern pattern, String output) {
        return pattern.matcher(output)
                .results()
                .mapToDouble(found -> Double.parseDouble(found.group(1)))
                .filter(watts -> watts > 0);
    }
}
