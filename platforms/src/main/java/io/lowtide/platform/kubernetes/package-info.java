/** The driver for Kubernetes: nodes are servers, pods are guests, and a move is an eviction. */
@NullMarked
package io.lowtide.platform.kubernetes;

import org.jspecify.annotations.NullMarked;
