/** Settings files and the inventories of servers and applications. */
@NullMarked
package io.lowtide.config;

import org.jspecify.annotations.NullMarked;
