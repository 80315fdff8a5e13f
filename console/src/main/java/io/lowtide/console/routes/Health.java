package io.lowtide.console.routes;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

/** The checks behind the health routes. Thread-safe, so checks can be added while the routes are served. */
public final class Health {
    private final List<Check> liveness = new CopyOnWriteArrayList<>();
    private final List<Check> readiness = new CopyOnWriteArrayList<>();

    /** It is called on the thread of each request, and must not block. */
    public interface Check {
        /** What is wrong, in words for an operator and without secrets. Empty if nothing is. */
        Optional<String> problem();
    }

    /** Adds a check for a problem that a restart may fix. It fails both /healthz and /readyz. */
    public void addLiveness(Check check) {
        liveness.add(check);
    }

    /** Adds a check for a passing problem, which fails only /readyz. */
    public void addReadiness(Check check) {
        readiness.add(check);
    }

    List<String> livenessProblems() {
        return problems(liveness.stream());
    }

    List<String> readinessProblems() {
        return problems(Stream.concat(liveness.stream(), readiness.stream()));
    }

    private static List<String> problems(Stream<Check> checks) {
        return checks.flatMap(check -> check.problem().stream()).distinct().toList();
    }
}
