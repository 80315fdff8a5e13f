package io.lowtide.leader.policy;

/** A plug-in policy has thrown, or given an answer that cannot be used. */
public final class PluginFailure extends RuntimeException {
    private static final long serialVersionUID = 1;

    PluginFailure(String policy, String method, Throwable cause) {
        super("The policy " + policy + " failed in " + method + ": " + cause, cause);
    }
}
