package io.lowtide.platform.topic;

import com.google.protobuf.InvalidProtocolBufferException;
import io.opentelemetry.proto.common.v1.AnyValue;
import io.opentelemetry.proto.common.v1.KeyValue;
import io.opentelemetry.proto.metrics.v1.DataPointFlags;
import io.opentelemetry.proto.metrics.v1.Metric;
import io.opentelemetry.proto.metrics.v1.MetricsData;
import io.opentelemetry.proto.metrics.v1.NumberDataPoint;
import io.opentelemetry.proto.metrics.v1.ResourceMetrics;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** OpenTelemetry's gauges and sums, in the encoding otlp_proto. A point's labels are its own attributes and its resource's. */
final class OtlpProtobuf {
    private OtlpProtobuf() {}

    static List<Sample> decode(byte[] value, Set<String> wanted) throws UnreadableException {
        List<Sample> samples = new ArrayList<>();
        for (ResourceMetrics resource : parse(value)) {
            resource.getScopeMetricsList().stream()
                    .flatMap(scope -> scope.getMetricsList().stream())
                    .filter(metric -> wanted.contains(metric.getName()))
                    .forEach(metric -> points(metric).forEach(point -> samples.add(sample(metric, point, resource))));
        }
        return samples;
    }

    /** An export request has the same bytes as MetricsData, which needs no gRPC. */
    private static List<ResourceMetrics> parse(byte[] value) throws UnreadableException {
        List<ResourceMetrics> resources;
        try {
            resources = MetricsData.parseFrom(value).getResourceMetricsList();
        } catch (InvalidProtocolBufferException e) {
            resources = List.of();
        }
        if (resources.isEmpty()) {
            throw new UnreadableException("it is not OTLP's metrics in the encoding otlp_proto");
        }
        return resources;
    }

    /** A point with that flag says that its series has ended. */
    private static Stream<NumberDataPoint> points(Metric metric) {
        return (metric.hasGauge()
                        ? metric.getGauge().getDataPointsList()
                        : metric.getSum().getDataPointsList())
                .stream()
                        .filter(point ->
                                (point.getFlags() & DataPointFlags.DATA_POINT_FLAGS_NO_RECORDED_VALUE_MASK_VALUE) == 0);
    }

    private static Sample sample(Metric metric, NumberDataPoint point, ResourceMetrics resource) {
        Map<String, String> labels = new HashMap<>();
        for (List<KeyValue> attributes :
                List.of(resource.getResource().getAttributesList(), point.getAttributesList())) {
            attributes.forEach(attribute -> labels.put(attribute.getKey(), text(attribute.getValue())));
        }
        return new Sample(
                metric.getName(),
                labels,
                point.hasAsInt() ? (double) point.getAsInt() : point.hasAsDouble() ? point.getAsDouble() : Double.NaN,
                point.getTimeUnixNano() / 1_000_000);
    }

    private static String text(AnyValue value) {
        return value.hasIntValue()
                ? Long.toString(value.getIntValue())
                : value.hasBoolValue() ? Boolean.toString(value.getBoolValue()) : value.getStringValue();
    }
}
