package io.lowtide.console.page;

import static java.util.Objects.requireNonNullElse;

import io.lowtide.avro.AppStatus;
import io.lowtide.avro.PowerState;
import io.lowtide.avro.ServerStatus;
import io.lowtide.console.view.ServerCondition;
import java.text.Normalizer;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What an operator has typed into the page's search. It ignores letter case and accents. */
public final class ServerSearch {
    private static final int MOST_WORDS = 8;
    private static final Pattern ACCENTS = Pattern.compile("\\p{M}+");

    private final String whole;
    private final List<String> words;

    /** How well a name or a server matches, best first. */
    enum Match {
        EXACT,
        /** A part of a name, or a server's state. */
        PART,
        /** Words of its explanation. */
        TEXT,
        NONE
    }

    ServerSearch(String typed) {
        whole = fold(typed.strip());
        words = whole.isEmpty() ? List.of() : List.of(whole.split("\\s+", MOST_WORDS));
    }

    private static String fold(String text) {
        return ACCENTS.matcher(Normalizer.normalize(text, Normalizer.Form.NFD))
                .replaceAll("")
                .toLowerCase(Locale.ROOT);
    }

    public static List<String> stoppedIn(ServerStatus server) {
        return requireNonNullElse(server.getStoppedAppIds(), List.of());
    }

    Match ofName(String name) {
        if (words.isEmpty()) {
            return Match.NONE;
        }
        String folded = fold(name);
        return folded.equals(whole) || words.contains(folded)
                ? Match.EXACT
                : words.stream().anyMatch(folded::contains) ? Match.PART : Match.NONE;
    }

    /** An empty search matches every server alike. */
    Match of(ServerStatus server, List<AppStatus> guests) {
        if (words.isEmpty()) {
            return Match.TEXT;
        }
        List<String> names = Stream.of(
                        Stream.of(server.getServerId()),
                        guests.stream().map(AppStatus::getAppId),
                        stoppedIn(server).stream())
                .flatMap(part -> part)
                .map(ServerSearch::fold)
                .toList();
        Set<String> states = statesOf(server);
        String explanation = fold(server.getExplanation());
        Match worst = Match.PART;
        for (String word : words) {
            // As a state, a short word such as on or off would be found in most explanations.
            boolean ofState = word.equals("on") || word.equals("off");
            boolean named = states.stream().anyMatch(state -> ofState ? state.equals(word) : state.startsWith(word))
                    || names.stream().anyMatch(name -> ofState ? name.startsWith(word) : name.contains(word));
            if (!named && (ofState || !explanation.contains(word))) {
                return explanation.contains(whole) && words.size() > 1 ? Match.TEXT : Match.NONE;
            }
            worst = named ? worst : Match.TEXT;
        }
        return names.contains(whole) || words.stream().anyMatch(names::contains) ? Match.EXACT : worst;
    }

    private static Set<String> statesOf(ServerStatus server) {
        ServerCondition condition = ServerCondition.of(server);
        Set<String> states = new HashSet<>(List.of(condition.label().split("-", -1)));
        states.add(condition.label());
        if (server.getPower() == PowerState.ASLEEP || condition == ServerCondition.ASLEEP) {
            states.addAll(List.of("off", "sleeping"));
        }
        if (!stoppedIn(server).isEmpty()) {
            states.add("stopped");
        }
        return states;
    }
}
