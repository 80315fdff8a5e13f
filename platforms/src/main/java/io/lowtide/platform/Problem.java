package io.lowtide.platform;

/** Something that keeps Lowtide from moving a guest or switching a server. The cause is a clause. */
public record Problem(String cause, Remedy remedy) {
    /** For a cause that needs no remedy, or names its own. */
    public Problem(String cause) {
        this(cause, Remedy.NONE);
    }

    /** For advice that carries no risk. */
    public Problem(String cause, String advice) {
        this(cause, new Remedy(advice));
    }

    /** The cause and the advice, without a last full stop. */
    public String text() {
        return remedy.equals(Remedy.NONE) ? cause : cause + ". " + remedy.advice();
    }
}
