/** Addresses and TLS settings for the HTTP clients. */
@NullMarked
package io.lowtide.http;

import org.jspecify.annotations.NullMarked;
