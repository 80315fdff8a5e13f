package io.lowtide.platform;

/** Whether a server is on. The problem says why a reading failed, and is otherwise empty. */
public record PowerReading(State state, String problem) {
    public static final PowerReading ON = new PowerReading(State.ON, "");
    public static final PowerReading OFF = new PowerReading(State.OFF, "");
    public static final PowerReading UNSUPPORTED = new PowerReading(State.UNSUPPORTED, "");

    public enum State {
        ON,
        OFF,
        /** There is a way to read it, which did not work this time. */
        FAILED,
        /** There is no way to read it. */
        UNSUPPORTED
    }

    public static PowerReading failed(String problem) {
        return new PowerReading(State.FAILED, problem);
    }
}
