package io.lowtide.leader.plan;

import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What stands in the way of a step, with words for a person. {@link Rule} gives the form of the words for each question.
 *
 * @param subject the name of the quorum, setting or application that it concerns, where the question does not show that
 */
public record Objection(Kind kind, String text, @Nullable String subject) {
    public Objection(Kind kind, String text) {
        this(kind, text, null);
    }

    /** What it would take to lift an objection. */
    public enum Kind {
        /** An operator's command or setting, or the platform's word, would have to change. */
        ORDER,
        /** Lowtide would have to learn the state of a server. */
        DOUBT,
        /** An application does not fit, or cannot move. */
        FIT,
        /** The cluster cannot do without a server. */
        NEED,
        /** The step is safe, but not worth its cost. */
        COST,
        /** It passes by itself in time. */
        WAIT,
        /** The next report may lift it, so a plan that is under way or approved is kept. */
        NEXT_REPORT;

        public Optional<Objection> of(String text) {
            return Optional.of(new Objection(this, text));
        }

        public Optional<Objection> when(boolean holds, String text) {
            return holds ? of(text) : Optional.empty();
        }

        /** Builds the text only if it is needed, since a search asks millions of times. */
        public Optional<Objection> when(boolean holds, Supplier<String> text) {
            return holds ? of(text.get()) : Optional.empty();
        }

        public Optional<Objection> ifAny(Optional<String> text) {
            return text.flatMap(this::of);
        }
    }

    /** Whether it will not pass with time alone. */
    public boolean lasting() {
        return kind != Kind.WAIT && kind != Kind.NEXT_REPORT;
    }

    public Objection withText(String other) {
        return new Objection(kind, other, subject);
    }

    public Objection about(String name) {
        return new Objection(kind, text, name);
    }

    /** The objection that will last longer, and of equals the first. The second is not asked for if it cannot win. */
    public static Optional<Objection> stronger(Optional<Objection> first, Supplier<Optional<Objection>> second) {
        if (first.isEmpty()) {
            return second.get();
        }
        return first.get().lasting()
                ? first
                : second.get().filter(first.get()::isWeakerThan).or(() -> first);
    }

    boolean isWeakerThan(Objection other) {
        return !lasting() && (other.lasting() || (kind == Kind.NEXT_REPORT && other.kind == Kind.WAIT));
    }
}
