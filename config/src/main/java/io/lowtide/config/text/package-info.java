/** Reading the files that people have: any encoding, separator, number and date form. Errors name the place. */
@NullMarked
package io.lowtide.config.text;

import org.jspecify.annotations.NullMarked;
