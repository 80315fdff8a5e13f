package io.lowtide.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lowtide.http.Http;
import io.lowtide.platform.ClusterObserver;
import io.lowtide.platform.Platform;
import io.lowtide.platform.PowerControl;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.avro.specific.SpecificRecord;

/** A fault that is put into the product on purpose, to show that the checker catches it. */
interface Plant {
    Plant NONE = new Plant() {};

    /** May change each event on its way to the leader, each decision that it makes, and each status for an agent. */
    default void change(SpecificRecord record) {}

    default Platform wrap(Platform platform) {
        return platform;
    }

    /** May change each answer of Proxmox. */
    default Http.Reply answer(Http.Request request, Http.Reply reply) {
        return reply;
    }

    /** May change each node or pod that Kubernetes shows the driver. */
    default void misread(Object object) {}

    static <T> Plant misreading(Class<T> type, Consumer<T> change) {
        return new Plant() {
            @Override
            public void misread(Object object) {
                if (type.isInstance(object)) {
                    change.accept(type.cast(object));
                }
            }
        };
    }

    /** A driver that overlooks what some routes of Proxmox say. */
    static Plant overlooking(String route) {
        return new Plant() {
            @Override
            public Http.Reply answer(Http.Request request, Http.Reply reply) {
                return request.method().equals("GET") && request.url().matches(".*/api2/json" + route)
                        ? new Http.Reply(200, "OK", "{\"data\":[]}".getBytes(UTF_8), Map.of())
                        : reply;
            }
        };
    }

    /** This one's platform, and the other's answers of Proxmox. */
    default Plant and(Plant ofAnswers) {
        return new Plant() {
            @Override
            public Platform wrap(Platform platform) {
                return Plant.this.wrap(platform);
            }

            @Override
            public Http.Reply answer(Http.Request request, Http.Reply reply) {
                return ofAnswers.answer(request, reply);
            }
        };
    }

    /** A driver that misses some text in the answers of Proxmox, or reads other text for it. */
    static Plant misreading(String pattern, String replacement) {
        return new Plant() {
            @Override
            public Http.Reply answer(Http.Request request, Http.Reply reply) {
                String body = new String(reply.body(), UTF_8).replaceAll(pattern, replacement);
                return new Http.Reply(reply.status(), reply.reason(), body.getBytes(UTF_8), reply.headers());
            }
        };
    }

    /** Whether all of a cluster's agents go by one name, as copies of one state folder might. */
    default boolean agentsShareAnId() {
        return false;
    }

    static <T> Plant in(Class<T> type, Consumer<T> change) {
        return new Plant() {
            @Override
            public void change(SpecificRecord record) {
                if (type.isInstance(record)) {
                    change.accept(type.cast(record));
                }
            }
        };
    }

    /** The platform with one method of its observer or its power control replaced. */
    static Plant replacing(String methodName, Function<Object, Object> changeResult) {
        return new Plant() {
            @Override
            public Platform wrap(Platform platform) {
                return new Platform(
                        proxy(ClusterObserver.class, platform.observer()),
                        platform.guests(),
                        proxy(PowerControl.class, platform.power()));
            }

            private <T> T proxy(Class<T> type, T real) {
                return type.cast(Proxy.newProxyInstance(
                        type.getClassLoader(), new Class<?>[] {type}, (self, method, arguments) -> {
                            try {
                                Object result = method.invoke(real, arguments);
                                return method.getName().equals(methodName) ? changeResult.apply(result) : result;
                            } catch (InvocationTargetException e) {
                                throw e.getCause();
                            }
                        }));
            }
        };
    }
}
