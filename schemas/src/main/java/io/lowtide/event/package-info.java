/** What makes an event valid, its limits, and its plain JSON form. */
@NullMarked
package io.lowtide.event;

import org.jspecify.annotations.NullMarked;
