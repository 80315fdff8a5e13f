/** What counts as trouble, and the review that keeps each condition open for as long as it is true. */
@NullMarked
package io.lowtide.leader.condition;

import org.jspecify.annotations.NullMarked;
