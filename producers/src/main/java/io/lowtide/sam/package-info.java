/** The paper's Server Application Manager (SAM). It has no I/O and no clock of its own. */
@NullMarked
package io.lowtide.sam;

import org.jspecify.annotations.NullMarked;
