package io.lowtide.platform;

/** A cluster as an agent reaches it. The parts may come from different drivers. */
public record Platform(ClusterObserver observer, GuestControl guests, PowerControl power, PowerMeter meter) {
    public Platform(ClusterObserver observer, GuestControl guests, PowerControl power) {
        this(observer, guests, power, PowerMeter.none());
    }
}
