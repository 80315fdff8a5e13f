package io.lowtide.leader.plan;

import io.lowtide.avro.ReasonCode;
import io.lowtide.leader.state.Action;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Server;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A rule that steps must keep. It is one class without state, which implements the questions that concern it and has a
 * line in {@code Rules}. Between them the questions cover every kind of step: a move, for one, is a departure, a target
 * and an arrival. A rule binds at every {@link Stage}, unless it reads the draft's stage and says otherwise.
 */
public interface Rule {
    interface OnDeparture extends Rule {
        /** Why an application may not leave its server, as a clause. An urgent move protects guests from harm. */
        Optional<Objection> againstDeparture(Draft draft, App app, boolean urgent);
    }

    interface OnTarget extends Rule {
        /** Why a server may be given nothing at all, now or after a wake, in words that follow "ruled out by". */
        Optional<Objection> againstTarget(Draft draft, Server server);
    }

    interface OnArrival extends Rule {
        /** Why these applications may not join those of a server, in words that follow "ruled out by". */
        Optional<Objection> againstArrival(Draft draft, Arrival arrival);
    }

    interface OnWake extends Rule {
        /** Why a sleeping server may not be woken for this reason, as a clause. */
        Optional<Objection> againstWake(Draft draft, Server server, ReasonCode reason);
    }

    interface OnSleep extends Rule {
        /** Why a server may not be emptied and switched off, whatever the others do, as a clause. */
        Optional<Objection> againstSleep(Draft draft, Server server);
    }

    interface OnFrequency extends Rule {
        /** Why a server's frequency may not be changed, as a clause. */
        Optional<Objection> againstFrequency(Draft draft, Server server);
    }

    interface OnAbsence extends Rule {
        /** Why the other servers are not enough, as a clause. That stops a sleep, and also wakes a sleeping server. */
        Optional<Objection> againstAbsence(Draft draft, Absence absence);
    }

    interface OnResult extends Rule {
        /**
         * What is wrong with the cluster once these steps are done, as a clause. That stops an optional plan. A move that
         * is needed goes where there is no such objection, if it can.
         */
        Optional<Objection> againstResult(Draft draft, List<Step> steps);
    }

    interface OnCost extends Rule {
        /** Why an optional plan may not make so many moves and sleeps now, as a clause. */
        Optional<Objection> againstCost(Draft draft, ReasonCode reason, int moves, int sleeps);
    }

    interface OnAction extends Rule {
        /** Why a step of any kind that is queued or issued may no longer be carried out, as a clause. */
        Optional<Objection> againstAction(Draft draft, Action action);
    }

    interface OnPlacement extends Rule {
        /** The applications that break the rule by staying on a server, each with a clause. They are moved off it. */
        Map<App, String> violations(Draft draft, Server server);
    }
}
