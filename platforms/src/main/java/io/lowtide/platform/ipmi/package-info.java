/** Power control through BMCs that speak IPMI. */
@NullMarked
package io.lowtide.platform.ipmi;

import org.jspecify.annotations.NullMarked;
