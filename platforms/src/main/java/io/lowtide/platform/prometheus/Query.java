package io.lowtide.platform.prometheus;

/** The questions asked of Prometheus. Series of applications carry the labels {@code app} and {@code server}. */
public enum Query {
    /** The cores that each application uses. */
    APP_CPU("appCpu"),
    /** The cores that each may use. */
    APP_CORES("appCores"),
    /** The bytes of memory that each needs. */
    APP_MEMORY("appMemory"),
    /** A value above 0 for each server whose list of applications can be trusted now. */
    SERVER_UP("serverUp"),
    SERVER_CORES("serverCores"),
    /** In bytes. */
    SERVER_MEMORY("serverMemory");

    private final String key;

    Query(String key) {
        this.key = key;
    }

    /** Its name in a file of queries. */
    public String key() {
        return key;
    }
}
