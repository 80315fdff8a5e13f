package io.lowtide.replay.experiment;

import java.util.function.ToDoubleFunction;

/** What an experiment measures, with its heading and decimals in the table for people, and its name in that for programs. */
record Figure<T>(String heading, String name, int decimals, ToDoubleFunction<T> value) {}
