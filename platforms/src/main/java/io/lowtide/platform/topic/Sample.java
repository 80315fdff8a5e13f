package io.lowtide.platform.topic;

import java.util.Map;

/**
 * One value of one series, as a collector sent it.
 *
 * @param value NaN if the collector had none
 * @param sentMs its time by the collector's clock
 */
record Sample(String name, Map<String, String> labels, double value, long sentMs) {}
