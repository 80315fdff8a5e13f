/** Which servers could sleep as things are, for doctor and the what-if. */
@NullMarked
package io.lowtide.replay.outlook;

import org.jspecify.annotations.NullMarked;
