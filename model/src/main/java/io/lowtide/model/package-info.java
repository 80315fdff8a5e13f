/** The paper's arithmetic: regions, power, efficiency, demand windows and classes. No I/O. */
@NullMarked
package io.lowtide.model;

import org.jspecify.annotations.NullMarked;
