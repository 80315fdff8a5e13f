/** Reading the files that people have: any encoding, separator, number and date form, with errors that name the place. */
@NullMarked
package io.lowtide.replay.input;

import org.jspecify.annotations.NullMarked;
