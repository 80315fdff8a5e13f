package io.lowtide.leader.action;

import io.lowtide.avro.ConditionKind;
import io.lowtide.event.Require;
import io.lowtide.leader.policy.PluginFailure;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Conditions;
import java.util.ArrayList;
import java.util.List;

/** Keeps a fault in one piece of the leader's work from stopping the rest, and makes it known. */
public final class ExceptionBarrier {
    private final Cluster cluster;
    private final Outbox outbox;
    private final List<RuntimeException> caught = new ArrayList<>();

    public ExceptionBarrier(Cluster cluster, Outbox outbox) {
        this.cluster = cluster;
        this.outbox = outbox;
    }

    /** Returns whether the work came to its end. */
    public boolean run(String what, Runnable work) {
        try {
            work.run();
            return true;
        } catch (RuntimeException e) {
            note(what, e);
            return false;
        }
    }

    /** Reports an exception that has been caught elsewhere, and keeps it for the log. */
    public void note(String what, RuntimeException exception) {
        caught.add(exception);
        report(what, exception);
    }

    /** Shows an exception in the status, and as a condition. */
    public void report(String what, RuntimeException exception) {
        boolean inPlugin = exception instanceof PluginFailure;
        String description = Require.oneLine(
                inPlugin ? String.valueOf(exception.getMessage()) : "Lowtide failed in " + what + ": " + exception);
        cluster.internalErrors().record(description);
        outbox.escalations()
                .raise(Conditions.ofCluster(
                        ConditionKind.INTERNAL_ERROR,
                        cluster.id(),
                        description + ".",
                        "This is a fault in " + (inPlugin ? "that plug-in" : "Lowtide")
                                + ", and the leader's log has the details. The cluster's other work goes on."));
    }

    /** The exceptions caught since the last call, for the log. */
    public List<RuntimeException> drain() {
        List<RuntimeException> drained = List.copyOf(caught);
        caught.clear();
        return drained;
    }
}
