/** Sources of live telemetry: Prometheus, libvirt, and this machine. */
@NullMarked
package io.lowtide.telemetry;

import org.jspecify.annotations.NullMarked;
