package io.lowtide.platform.kubernetes;

/** What an operator can allow of a pod that would otherwise keep its node on. */
enum Allowance {
    EMPTY_DIR("emptyDir", "What a pod has written to an emptyDir is lost at each move"),
    LONE_REPLICA("loneReplica", "A lone replica's service is down from its eviction until its replacement is Ready"),
    NODE_POD("nodePod", "The pod goes off with its node, and what it does there stops");

    /** Its name in lowtide.yaml. */
    final String key;

    final String risk;

    Allowance(String key, String risk) {
        this.key = key;
        this.risk = risk;
    }
}
