package io.lowtide.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.avro.Decision;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * Runs a simulation for many seeds. For more than the usual:
 * {@code mvn test -pl faults -am -Dtest='*FaultsTest' -Dsurefire.failIfNoSpecifiedTests=false -Dseeds=20000}.
 * For one alone, give {@code -DfirstSeed=N -Dseeds=1}, and {@code -Dtrace=true} to see its events.
 */
final class Seeds {
    private static final int USUAL_SEEDS = 300;

    private Seeds() {}

    /** Each of the kinds of decision, such as "SLEEP EMPTY", must be reached by some seed. */
    static void run(IntFunction<List<Decision>> simulation, String... kindsReached) {
        run(USUAL_SEEDS, simulation, kindsReached);
    }

    static void run(int usualSeeds, IntFunction<List<Decision>> simulation, String... kindsReached) {
        Map<Integer, String> failures = new ConcurrentSkipListMap<>();
        Set<String> seen = ConcurrentHashMap.newKeySet();
        int first = Integer.getInteger("firstSeed", 0);
        int seeds = Integer.getInteger("seeds", usualSeeds);
        untilAny(first, seeds, seed -> {
            try {
                simulation.apply(seed).forEach(decision -> seen.add(decision.getKind() + " " + decision.getReason()));
            } catch (AssertionError | RuntimeException e) {
                failures.put(
                        seed,
                        e instanceof AssertionError ? e.getMessage() : e + " at " + Arrays.toString(e.getStackTrace()));
            }
            return false;
        });
        assertThat(failures.entrySet().stream()
                        .map(failure -> "\nseed " + failure)
                        .toList())
                .isEmpty();
        // A few seeds cannot be expected to reach every kind of decision.
        if (seeds >= usualSeeds) {
            assertThat(seen).contains(kindsReached);
        }
    }

    static void assertCaught(String invariant, IntFunction<List<Decision>> simulation) {
        assertCaught(invariant, 0, simulation);
    }

    /** For a fault that few seeds reach. The search starts at one that has reached it, and goes on if that no longer does. */
    static void assertCaught(String invariant, int firstSeed, IntFunction<List<Decision>> simulation) {
        assertThat(untilAny(firstSeed, USUAL_SEEDS, seed -> {
                    try {
                        simulation.apply(seed);
                        return false;
                    } catch (AssertionError e) {
                        return e.getMessage().startsWith(invariant);
                    }
                }))
                .isTrue();
    }

    /**
     * Tries the seeds on all cores until one is wanted, and returns whether one was. A parallel stream of the seeds would
     * give each core a long run of them, which it goes on with after another core has found one.
     */
    private static boolean untilAny(int first, int count, IntPredicate wanted) {
        AtomicInteger next = new AtomicInteger();
        AtomicBoolean found = new AtomicBoolean();
        IntStream.range(0, Runtime.getRuntime().availableProcessors())
                .parallel()
                .forEach(core -> {
                    for (int index = next.getAndIncrement();
                            index < count && !found.get();
                            index = next.getAndIncrement()) {
                        if (wanted.test(first + index)) {
                            found.set(true);
                        }
                    }
                });
        return found.get();
    }
}
