/** Follows the leader's output topics, and keeps every cluster's view and metrics up to date. */
@NullMarked
package io.lowtide.console.feed;

import org.jspecify.annotations.NullMarked;
