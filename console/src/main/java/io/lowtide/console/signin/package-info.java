/** Who may act through the status page: the users, their sessions, and the limit on attempts. */
@NullMarked
package io.lowtide.console.signin;

import org.jspecify.annotations.NullMarked;
