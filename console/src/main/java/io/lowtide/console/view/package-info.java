/** What the topics say of one cluster, kept in bounded memory. */
@NullMarked
package io.lowtide.console.view;

import org.jspecify.annotations.NullMarked;
