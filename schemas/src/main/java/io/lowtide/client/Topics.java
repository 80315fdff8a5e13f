package io.lowtide.client;

import io.lowtide.avro.Decision;
import io.lowtide.avro.DecisionKind;
import io.lowtide.event.EventCheck;
import java.util.List;
import java.util.stream.Stream;
import org.apache.kafka.common.config.ConfigException;

/** The names of Lowtide's topics under one prefix. */
public record Topics(String prefix) {
    public static final Topics DEFAULT = new Topics("lowtide");

    public Topics {
        if (!prefix.matches("[A-Za-z0-9._-]{1,100}")) {
            throw new ConfigException("a topic prefix takes up to 100 letters, digits, dots, dashes and underscores");
        }
    }

    public String events() {
        return prefix + ".events";
    }

    public String admissions() {
        return prefix + ".admissions";
    }

    public String migrations() {
        return prefix + ".migrations";
    }

    public String power() {
        return prefix + ".power";
    }

    public String escalations() {
        return prefix + ".escalations";
    }

    public String appClasses() {
        return prefix + ".app-classes";
    }

    public String status() {
        return prefix + ".status";
    }

    public String servers() {
        return prefix + ".servers";
    }

    public String deadLetters() {
        return prefix + ".dead-letters";
    }

    /** What the clusters of a federation tell its broker. */
    public String federation() {
        return prefix + ".federation";
    }

    /** Moves between clusters. They have a topic of their own, so that no reader takes one for a move within its cluster. */
    public String handovers() {
        return prefix + ".handovers";
    }

    /** The end of each action, and each operator's command. */
    public String history() {
        return prefix + ".history";
    }

    /** Each cluster's totals, at the end of each day. */
    public String totals() {
        return prefix + ".totals";
    }

    /** Each application's demand, class and forecast, after each plan. */
    public String demand() {
        return prefix + ".demand";
    }

    /** Every topic that holds Avro: {@link #withHistory}, and {@link #demand}. */
    public List<String> withDemand() {
        return Stream.concat(withHistory().stream(), Stream.of(demand())).toList();
    }

    /** What a leader says: every topic but the inputs of leaders and of the federation's broker. */
    public List<String> outputs() {
        return withDemand().stream()
                .filter(topic -> !topic.equals(events()) && !topic.equals(federation()))
                .toList();
    }

    /** Where a leader with {@code --json-topics} repeats one of the {@link #outputs} as plain JSON. */
    public static String json(String topic) {
        return topic + ".json";
    }

    /** {@link #withFederation}, and the two that are kept for over a year. */
    public List<String> withHistory() {
        return Stream.concat(withFederation().stream(), Stream.of(history(), totals()))
                .toList();
    }

    /** {@link #all}, and the two that only a federation uses. */
    public List<String> withFederation() {
        return Stream.concat(all().stream(), Stream.of(federation(), handovers()))
                .toList();
    }

    /** The four topics that carry the {@link Decision} records within a cluster. */
    public List<String> decisions() {
        return List.of(admissions(), migrations(), power(), escalations());
    }

    public List<String> all() {
        return List.of(
                events(),
                admissions(),
                migrations(),
                power(),
                escalations(),
                appClasses(),
                status(),
                servers(),
                deadLetters());
    }

    public String of(DecisionKind kind) {
        return switch (kind) {
            case ADMIT, REJECT -> admissions();
            case MIGRATE, SCALE_OUT, SCALE_IN -> migrations();
            case WAKE, SLEEP, SET_FREQUENCY -> power();
            case HANDOVER -> handovers();
            case ESCALATE, UNKNOWN -> escalations();
        };
    }

    /** Clusters with these ids are simulated: no leader ticks them, and no agent serves them. */
    public static boolean isReplay(String clusterId) {
        return EventCheck.isReplay(clusterId);
    }
}
