/** What planning sets out to do. A goal reads a draft and returns plans, and changes nothing. */
@NullMarked
package io.lowtide.leader.goal;

import org.jspecify.annotations.NullMarked;
