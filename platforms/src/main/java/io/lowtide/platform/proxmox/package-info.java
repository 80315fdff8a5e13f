/** The driver for Proxmox VE 8 and 9. */
@NullMarked
package io.lowtide.platform.proxmox;

import org.jspecify.annotations.NullMarked;
