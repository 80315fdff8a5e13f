/** Power without a BMC: Wake-on-LAN, and a shutdown over SSH. */
@NullMarked
package io.lowtide.platform.inband;

import org.jspecify.annotations.NullMarked;
