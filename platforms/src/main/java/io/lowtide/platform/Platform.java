package io.lowtide.platform;

/** A cluster as an agent reaches it. The three parts may come from different drivers. */
public record Platform(ClusterObserver observer, GuestControl guests, PowerControl power) {}
