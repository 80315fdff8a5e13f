/** The agent: server managers on live telemetry, and the operator's commands that carry decisions out. */
@NullMarked
package io.lowtide.agent;

import org.jspecify.annotations.NullMarked;
