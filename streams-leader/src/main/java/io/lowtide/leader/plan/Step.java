package io.lowtide.leader.plan;

import static java.util.Objects.requireNonNull;

import io.lowtide.avro.Handover;
import io.lowtide.leader.state.App;
import io.lowtide.leader.state.Cluster;
import io.lowtide.leader.state.Server;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One step of a plan. It names servers and running applications by id, so a plan can be stored and checked again later. */
public sealed interface Step {
    /** The server that is switched, that receives an application, or from which one is taken away. */
    String serverId();

    /** The server must exist, which {@link PlanChecker} verifies. */
    default Server server(Cluster cluster) {
        return requireNonNull(cluster.server(serverId()));
    }

    record Wake(String serverId) implements Step {}

    /** It follows once all that the server holds has left. */
    record Sleep(String serverId) implements Step {}

    record SetFrequency(String serverId, int frequencyMhz) implements Step {
        public String describe() {
            return "Run " + serverId + " at " + frequencyMhz + " MHz";
        }
    }

    /** A step that takes a running application off a server. */
    sealed interface Depart extends Step {
        String appId();

        String sourceId();

        /** The application must exist, which {@link PlanChecker} verifies. */
        default App app(Cluster cluster) {
            return requireNonNull(cluster.apps().get(appId()));
        }

        @Override
        default String serverId() {
            return sourceId();
        }
    }

    /** A step that brings an application to a server. */
    sealed interface Arrive extends Step {
        App app(Cluster cluster);

        Target target();

        @Override
        default String serverId() {
            return target().serverId();
        }
    }

    /** A migration. {@code makesRoomFor} names what it frees room for, and is null if it is made for its own sake. */
    record Move(
            String appId,
            String sourceId,
            Target target,
            @Nullable String makesRoomFor) implements Depart, Arrive {
        @Override
        public App app(Cluster cluster) {
            return Depart.super.app(cluster);
        }

        @Override
        public String serverId() {
            return target.serverId();
        }
    }

    /** Starts an application anew whose server is lost. That is no admission, and no back-off holds it up. */
    record Restart(String appId, Target target) implements Arrive {
        @Override
        public App app(Cluster cluster) {
            return requireNonNull(cluster.apps().get(appId));
        }
    }

    record RemoveReplica(String appId, String sourceId) implements Depart {
        public String describe() {
            return "Remove the replica " + appId + " from " + sourceId;
        }
    }

    /** Asks the federation to take an application. An invitation names the cluster, and without one any will do. */
    record HandOver(String appId, String sourceId, @Nullable Handover invitation) implements Depart {}

    /** Brings an application that the cluster does not have yet, so the step carries its description. */
    sealed interface Start extends Arrive {
        App newApp();

        @Override
        default App app(Cluster cluster) {
            return newApp();
        }
    }

    record Admit(App newApp, Target target, String requestId) implements Start {}

    /** The original keeps the given share of its demand. */
    record AddReplica(App newApp, Target target, String originalId, double keptShare) implements Start {}

    /** Keeps room for an application from another cluster. */
    record Reserve(App newApp, Target target, Handover request) implements Start {}

    /**
     * Where an application goes.
     *
     * @param cpuLimitMhz the demand past which the server should refuse
     * @param afterAppIds the applications that earlier steps must first have moved off it
     */
    record Target(String serverId, double cpuLimitMhz, List<String> afterAppIds) {}
}
