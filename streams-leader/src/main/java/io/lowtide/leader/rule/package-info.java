/** The rules that every step must keep, a class for each, and their one list. */
@NullMarked
package io.lowtide.leader.rule;

import org.jspecify.annotations.NullMarked;
