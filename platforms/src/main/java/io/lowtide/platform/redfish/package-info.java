/** Power control and watts through Redfish. */
@NullMarked
package io.lowtide.platform.redfish;

import org.jspecify.annotations.NullMarked;
