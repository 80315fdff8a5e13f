package io.lowtide.platform;

/** Something that a server is needed for besides its guests. */
public record Duty(Problem problem, Term term) {
    /** How long a duty lasts. */
    public enum Term {
        /** Until an operator changes something. A server that sleeps is woken for it. */
        LASTING,
        /** Until a job that is due has run. A server that sleeps is woken for it. */
        UNTIL_JOB_ENDS,
        /** It forbids a shutdown, and is no reason to wake. */
        WHILE_UP
    }

    public static Duty lasting(String cause, Remedy remedy) {
        return new Duty(new Problem(cause, remedy), Term.LASTING);
    }

    public static Duty whileUp(String cause, Remedy remedy) {
        return new Duty(new Problem(cause, remedy), Term.WHILE_UP);
    }
}
