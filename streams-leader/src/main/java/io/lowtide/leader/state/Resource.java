package io.lowtide.leader.state;

import io.lowtide.event.Limits;

/** What every server has a fixed amount of. The demand for CPU is none of these, since a policy shares it out by forecasts. */
public enum Resource {
    PROMISED_MEMORY("memory (memoryOvercommitRatio)"),
    USED_MEMORY("memory in use"),
    PROMISED_CPU("the sum of the guests' sizes (cpuOvercommitRatio)"),
    APPLICATIONS("the limit on applications a server");

    /** Its name in an explanation. */
    final String label;

    Resource(String label) {
        this.label = label;
    }

    double neededBy(App app) {
        return switch (this) {
            case PROMISED_MEMORY -> app.memoryMib();
            case USED_MEMORY -> app.usage().memoryWithMarginMib();
            case PROMISED_CPU -> app.sizeMhz();
            case APPLICATIONS -> 1;
        };
    }

    double limitOn(Server server) {
        return switch (this) {
            case PROMISED_MEMORY -> server.spec().memoryLimitMib();
            case USED_MEMORY -> server.memory().availableToAppsMib();
            case PROMISED_CPU -> server.spec().cpuLimitMhz();
            case APPLICATIONS -> Limits.APPS_PER_SERVER;
        };
    }
}
