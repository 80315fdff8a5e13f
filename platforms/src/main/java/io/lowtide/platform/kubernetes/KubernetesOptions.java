package io.lowtide.platform.kubernetes;

import io.lowtide.platform.Unknowns;
import java.time.Duration;

/**
 * What the operator has chosen.
 *
 * @param jobWait a node waits for the end of a Job's pod that is younger than this
 */
record KubernetesOptions(
        EvictionRules rules,
        PodChoices choices,
        int minWakePriority,
        Duration jobWait,
        Unknowns unknowns,
        boolean switchesPower) {}
