package io.lowtide.leader.plan;

/** The three times at which the rules are asked about a step. The later it is, the more it takes to stop the step. */
public enum Stage {
    /** A plan is being made or checked. */
    PLAN,
    /** The step waits in the queue, and is cancelled if a rule objects. */
    ISSUE,
    /** Its decision is out, and the agent may start it for as long as no rule objects. */
    START
}
