package io.lowtide.console.signin;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Signs users in, and knows their tokens until the process ends. Thread-safe. */
public final class Sessions {
    public static final Duration ATTEMPT_WINDOW = Duration.ofMinutes(5);

    private static final Logger LOG = LoggerFactory.getLogger(Sessions.class);
    private static final Duration LIFETIME = Duration.ofHours(12);

    /** For one name from one address. Behind a tunnel or a proxy, all users have the same address. */
    private static final int MOST_FAILURES_EACH = 5;

    private static final int MOST_FAILURES_FOR_A_NAME = 50;
    private static final int MOST_FAILURES_FOR_AN_ADDRESS = 50;

    /** Bounds the time that is spent on hashing. One name or address alone cannot reach it. */
    private static final int MOST_FAILURES_IN_ALL = 200;

    private static final int MOST_SESSIONS = 200;

    private final UsersFile users;
    private final LongSupplier nanos;
    private final SecureRandom random = new SecureRandom();
    private final List<Attempt> failures = new ArrayList<>();
    private final Map<String, Session> sessions = new LinkedHashMap<>();
    private volatile String loggedProblem = "";

    private record Attempt(String user, String address, long nanos) {}

    /** Holds the password's hash, so that a new password ends the session. */
    private record Session(String user, String passwordHash, long sinceNanos) {}

    /** How an attempt to sign in has ended. */
    public sealed interface Outcome {
        record SignedIn(String token) implements Outcome {}

        record Wrong() implements Outcome {}

        record TooMany() implements Outcome {}
    }

    public Sessions(UsersFile users, LongSupplier nanos) {
        this.users = users;
        this.nanos = nanos;
    }

    /** A file that cannot be read lets nobody in. */
    private Map<String, String> known() {
        try {
            Map<String, String> known = users.read();
            loggedProblem = "";
            return known;
        } catch (IOException e) {
            String problem =
                    e instanceof AccessDeniedException ? "permission is denied" : String.valueOf(e.getMessage());
            if (!problem.equals(loggedProblem)) {
                LOG.warn("Nobody can sign in to the page: {}: {}", users.path(), problem);
            }
            loggedProblem = problem;
            return Map.of();
        }
    }

    /** Why nobody can sign in, as a sentence, if that is so. */
    public Optional<String> whyClosed() {
        if (!known().isEmpty()) {
            return Optional.empty();
        }
        String problem = loggedProblem;
        return Optional.of(
                problem.isEmpty()
                        ? "No sign-in is set up. 'lowtide passwd NAME' sets one up."
                        : "Nobody can sign in, since the users' file cannot be read: " + problem + ".");
    }

    public Outcome signIn(String user, String password, String address) {
        Attempt attempt = new Attempt(user, address, nanos.getAsLong());
        if (!admit(attempt)) {
            return new Outcome.TooMany();
        }
        String stored = known().get(user);
        if (!UsersFile.matches(password, stored)) {
            LOG.warn("A sign-in to the page from {} has failed", address);
            return new Outcome.Wrong();
        }
        return new Outcome.SignedIn(open(new Session(user, requireNonNull(stored), attempt.nanos()), attempt));
    }

    /** An attempt counts as failed until it succeeds, so that parallel guesses cannot pass the limit. */
    private synchronized boolean admit(Attempt attempt) {
        failures.removeIf(failure -> attempt.nanos() - failure.nanos() > ATTEMPT_WINDOW.toNanos());
        List<String> addresses = failures.stream()
                .filter(failure -> failure.user().equals(attempt.user()))
                .map(Attempt::address)
                .toList();
        return failures.size() < MOST_FAILURES_IN_ALL
                && failures.stream()
                                .filter(failure -> failure.address().equals(attempt.address()))
                                .count()
                        < MOST_FAILURES_FOR_AN_ADDRESS
                && addresses.size() < MOST_FAILURES_FOR_A_NAME
                && Collections.frequency(addresses, attempt.address()) < MOST_FAILURES_EACH
                && failures.add(attempt);
    }

    private synchronized String open(Session session, Attempt attempt) {
        failures.remove(attempt);
        byte[] secret = new byte[32];
        random.nextBytes(secret);
        String token = HexFormat.of().formatHex(secret);
        sessions.put(token, session);
        if (sessions.size() > MOST_SESSIONS) {
            sessions.remove(sessions.keySet().iterator().next());
        }
        return token;
    }

    public synchronized Optional<String> userOf(String token) {
        return Optional.ofNullable(sessions.get(token))
                .filter(session -> nanos.getAsLong() - session.sinceNanos() < LIFETIME.toNanos()
                        && session.passwordHash().equals(known().get(session.user())))
                .map(Session::user);
    }

    public synchronized void signOut(String token) {
        sessions.remove(token);
    }
}
