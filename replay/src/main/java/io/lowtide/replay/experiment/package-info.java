/** Many runs with one table of results: the paper's experiments, DVFS, and sweeps of settings. */
@NullMarked
package io.lowtide.replay.experiment;

import org.jspecify.annotations.NullMarked;
