/** The read-only status page, its JSON API, metrics and health routes. They know only what the topics say. */
@NullMarked
package io.lowtide.leader.status;

import org.jspecify.annotations.NullMarked;
