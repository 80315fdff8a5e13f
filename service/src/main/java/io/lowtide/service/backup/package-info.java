/** Saves all that a service has learned to one file, and brings it back. */
@NullMarked
package io.lowtide.service.backup;

import org.jspecify.annotations.NullMarked;
