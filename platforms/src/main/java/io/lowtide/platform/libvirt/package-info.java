/** KVM hosts, through libvirt. */
@NullMarked
package io.lowtide.platform.libvirt;

import org.jspecify.annotations.NullMarked;
