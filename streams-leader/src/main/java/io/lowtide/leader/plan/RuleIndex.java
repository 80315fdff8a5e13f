package io.lowtide.leader.plan;

import java.util.List;

/** A list of rules, sorted by the questions that they answer. Within each question their order is that of the list. */
public final class RuleIndex {
    final List<Rule.OnDeparture> departure;
    final List<Rule.OnTarget> target;
    final List<Rule.OnArrival> arrival;
    final List<Rule.OnWake> wake;
    final List<Rule.OnSleep> sleep;
    final List<Rule.OnFrequency> frequency;
    final List<Rule.OnAbsence> absence;
    final List<Rule.OnResult> result;
    final List<Rule.OnCost> cost;
    final List<Rule.OnAction> action;
    final List<Rule.OnPlacement> placement;

    public RuleIndex(List<Rule> rules) {
        departure = only(rules, Rule.OnDeparture.class);
        target = only(rules, Rule.OnTarget.class);
        arrival = only(rules, Rule.OnArrival.class);
        wake = only(rules, Rule.OnWake.class);
        sleep = only(rules, Rule.OnSleep.class);
        frequency = only(rules, Rule.OnFrequency.class);
        absence = only(rules, Rule.OnAbsence.class);
        result = only(rules, Rule.OnResult.class);
        cost = only(rules, Rule.OnCost.class);
        action = only(rules, Rule.OnAction.class);
        placement = only(rules, Rule.OnPlacement.class);
    }

    private static <T extends Rule> List<T> only(List<Rule> rules, Class<T> question) {
        return rules.stream().filter(question::isInstance).map(question::cast).toList();
    }
}
