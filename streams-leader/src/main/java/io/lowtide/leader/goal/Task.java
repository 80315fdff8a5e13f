package io.lowtide.leader.goal;

import io.lowtide.leader.plan.Outcome;
import io.lowtide.leader.state.ApprovalNeed;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * A piece of a goal's work, such as the relief of one server. It runs once the plans of the tasks before it are in the draft.
 *
 * @param need whether its plans wait for an operator
 * @param repeats it is run again for as long as it returns plans and nothing else, so each search sees the plans before it
 */
public record Task(ApprovalNeed need, boolean repeats, Supplier<List<Outcome>> search) {
    static Task once(ApprovalNeed need, Supplier<Optional<? extends Outcome>> search) {
        return new Task(
                need, false, () -> search.get().<List<Outcome>>map(List::of).orElse(List.of()));
    }

    static Task repeated(ApprovalNeed need, Supplier<List<Outcome>> search) {
        return new Task(need, true, search);
    }
}
