package io.lowtide.leader.plan;

/** One step of a plan. It sees the room that earlier steps have reserved, and queues actions of its own. */
interface PlanStep {
    void run(Plan plan);
}
