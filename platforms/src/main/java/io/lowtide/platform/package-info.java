/** What a cluster looks like and can be told to do. Each subpackage is a driver. */
@NullMarked
package io.lowtide.platform;

import org.jspecify.annotations.NullMarked;
