/** The life of an action: it waits, is issued, and ends as done, refused, failed, expired or cancelled. */
@NullMarked
package io.lowtide.leader.action;

import org.jspecify.annotations.NullMarked;
