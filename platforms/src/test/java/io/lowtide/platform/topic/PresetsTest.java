package io.lowtide.platform.topic;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestState;
import io.lowtide.platform.HostReading;
import io.lowtide.platform.Mobility;
import io.opentelemetry.proto.common.v1.AnyValue;
import io.opentelemetry.proto.common.v1.KeyValue;
import io.opentelemetry.proto.metrics.v1.Gauge;
import io.opentelemetry.proto.metrics.v1.Metric;
import io.opentelemetry.proto.metrics.v1.MetricsData;
import io.opentelemetry.proto.metrics.v1.NumberDataPoint;
import io.opentelemetry.proto.metrics.v1.ResourceMetrics;
import io.opentelemetry.proto.metrics.v1.ScopeMetrics;
import io.opentelemetry.proto.metrics.v1.Sum;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each preset on records that are written as its collector's source does. Only collectd has also been run, in LabCollectdIT. */
class PresetsTest extends OnSamples {
    static final String TELEGRAF = """
            libvirt_state,domain_name=my\\ web\\,1,host=kvm1 reason=1i,state=1i 10000000000
            libvirt_cpu,domain_name=my\\ web\\,1,host=kvm1 system=1i,time=15000000000i,user=1i 10000000000
            libvirt_vcpu,domain_name=my\\ web\\,1,host=kvm1,vcpu_id=0 halted="no, it is \\"busy\\"",delay=1250000000u 10000000000
            libvirt_vcpu,domain_name=my\\ web\\,1,host=kvm1,vcpu_id=1 delay=1250000000u 10000000000
            libvirt_vcpu_total,domain_name=my\\ web\\,1,host=kvm1 current=2i,maximum=4i 10000000000
            libvirt_balloon,domain_name=my\\ web\\,1,host=kvm1 current=4194304i,maximum=4194304i,rss=1048576i 10000000000
            libvirt_state,domain_name=off,host=kvm1 reason=1i,state=5i 10000000000
            libvirt_state,domain_name=paused,host=kvm1 reason=1i,state=3i 10000000000
            cpu,cpu=cpu0,host=kvm1 usage_guest=75,usage_idle=0,usage_system=25,usage_user=0 10000000000
            cpu,cpu=cpu1,host=kvm1 usage_guest=75,usage_idle=25,usage_system=0,usage_user=0 10000000000
            cpu,cpu=cpu-total,host=kvm1 usage_guest=75,usage_idle=12.5,usage_system=12.5,usage_user=0 10000000000
            system,host=kvm1 load1=1.7,n_cpus=2i,n_users=0i 10000000000
            system,host=kvm1 uptime_format="1 day,  3:02" 10000000000
            mem,host=kvm1 available=4294967296i,total=17179869184i 10000000000
            """;

    private static GuestReading running(
            String id, double used, double waited, double cores, double mib, Double usedMib) {
        return new GuestReading(id, GuestState.RUNNING, used, waited, cores, mib, Mobility.FREE, false, usedMib);
    }

    private static List<Double> figures(HostReading host) {
        return Arrays.asList(host.cores(), host.memoryMib(), host.ownCores(), host.freeMib());
    }

    @Test
    void telegrafsLibvirtInput() {
        use(Mapping.preset("telegraf"), null);
        arrive(
                0,
                TELEGRAF.replaceAll("(time|delay)=\\d+", "$1=0")
                        .replace(" 10000000000", " 0")
                        .replace("\n", "\r\n"));
        arrive(10, TELEGRAF);

        HostReading host = read(10).get(0);

        assertThat(figures(host)).containsExactly(2.0, 16_384.0, 0.25, 4096.0);
        assertThat(host.guests().get(0))
                .usingRecursiveComparison()
                .withEqualsForType((one, other) -> Math.abs(one - other) < 1e-9, Double.class)
                .isEqualTo(running("my web,1", 1.5, 0.25, 2, 4096, 1024.0));
        assertThat(host.guests())
                .extracting(GuestReading::state)
                .containsExactly(GuestState.RUNNING, GuestState.STOPPED, GuestState.PAUSED);
        assertThat(samples.tally.problems()).isEmpty();
    }

    static String collectd(String instance, String name, String typeInstance, String value) {
        return """
                [{"values":[%s],"dstypes":["derive"],"dsnames":["value"],"time":1700000000.123,"interval":10.000,"host":"kvm1",\
                "plugin":"%s","plugin_instance":"%s","type":"%s","type_instance":"%s"}]""".formatted(value, name.split("\\.")[0], instance, name.split("\\.")[1], typeInstance);
    }

    @Test
    void collectdsRates() {
        use(Mapping.preset("collectd"), null);
        Stream.of(
                        collectd("web", "virt.virt_cpu_total", "", "500000000"),
                        collectd("web", "virt.virt_vcpu", "0", "null"),
                        collectd("web", "virt.virt_vcpu", "1", "2.5e+08"),
                        collectd("web", "virt.memory", "total", "2147483648"),
                        collectd("web", "virt.memory", "rss", "1073741824"),
                        collectd("0", "cpu.cpu", "user", "50"),
                        collectd("0", "cpu.cpu", "idle", "50"),
                        collectd("1", "cpu.cpu", "system", "25"),
                        collectd("1", "cpu.cpu", "idle", "75"),
                        collectd("", "memory.memory", "used", "3221225472"),
                        collectd("", "memory.memory", "free", "1073741824"))
                .forEach(text -> arrive(0, text));

        HostReading host = read(0).get(0);

        assertThat(figures(host)).containsExactly(2.0, 4096.0, 0.25, 1024.0);
        assertThat(host.guests()).containsExactly(running("web", 0.5, 0, 2, 2048, 1024.0));
    }

    @ParameterizedTest
    @CsvSource({"'', 5e8, has no plugin_instance", "web, 86400000000000, would use 86400 cores"})
    void collectdThatIsSetUpOtherwiseIsToldWhatToChange(String guest, String value, String cause) {
        use(Mapping.preset("collectd"), null);
        arrive(0, collectd(guest, "virt.virt_cpu_total", "", value));

        assertThat(guests(0)).allMatch(line -> line.endsWith("null"));
        assertThat(samples.tally.problems())
                .singleElement()
                .asString()
                .contains(cause, "'PluginInstanceFormat name'", "'StoreRates true'");
    }

    private static final String VSPHERE = """
            vsphere_host_cpu,clustername=Prod,cpu=instance-total,esxhostname=esx1,host=telegraf1 usage_average=12.5,usagemhz_average=4000i 0
            vsphere_host_cpu,clustername=Prod,cpu=0,esxhostname=esx1,host=telegraf1 usage_average=50,usagemhz_average=1000i 0
            vsphere_host_mem,clustername=Prod,esxhostname=esx1,host=telegraf1 totalCapacity_average=262144i,usage_average=20 0
            vsphere_vm_cpu,clustername=Prod,cpu=instance-total,esxhostname=esx1,host=telegraf1,vmname=web demand_average=3000i,memorySizeMB="8192" 0
            vsphere_vm_mem,clustername=Prod,esxhostname=esx1,host=telegraf1,vmname=web active_average=99i,memorySizeMB="8192" 0
            """;

    @Test
    void telegrafsVsphereInput() {
        use(Mapping.preset("vsphere"), null);
        arrive(0, VSPHERE);

        HostReading host = read(0).get(0);

        assertThat(figures(host)).containsExactly(16.0, 262_144.0, 0.5, null);
        assertThat(host.guests()).containsExactly(running("web", 1.5, 0, 0, 8192, null));
    }

    @ParameterizedTest
    @CsvSource({", true", "Prod, false", "prod, true"})
    void severalClustersOnOneTopicAreNeverMixed(String chosen, boolean refused) {
        use(Mapping.preset("vsphere"), chosen);
        arrive(0, VSPHERE + VSPHERE.replace("Prod", "Test").replace("esx1", "esx9"));

        if (refused) {
            assertThat(samples.confusion().orElseThrow()).contains("'Prod', 'Test'", "--metrics-cluster");
            arrive(400, VSPHERE.replace(" 0\n", " 400000000000\n"));
            samples.forgetOld(400_000);
            assertThat(samples.confusion().isPresent())
                    .as("once the other has gone")
                    .isEqualTo(chosen != null);
        } else {
            assertThat(samples.confusion()).isEmpty();
            assertThat(read(0)).extracting(HostReading::id).containsExactly("esx1");
        }
    }

    /** The receiver gives utilizations as gauges of doubles, and the others as sums of whole numbers. */
    private static ResourceMetrics resource(String host, String guest, Map<String, Number> values) {
        ResourceMetrics.Builder resource = ResourceMetrics.newBuilder();
        Map.of("vcenter.cluster.name", "Prod", "vcenter.host.name", host, "vcenter.vm.name", guest)
                .forEach((key, value) -> {
                    if (!value.isEmpty()) {
                        resource.getResourceBuilder()
                                .addAttributes(KeyValue.newBuilder()
                                        .setKey(key)
                                        .setValue(AnyValue.newBuilder().setStringValue(value)));
                    }
                });
        ScopeMetrics.Builder scope = resource.addScopeMetricsBuilder();
        new TreeMap<>(values).forEach((name, value) -> {
            Metric.Builder metric =
                    scope.addMetricsBuilder().setName("vcenter." + (guest.isEmpty() ? "host." : "vm.") + name);
            NumberDataPoint.Builder point = NumberDataPoint.newBuilder().setTimeUnixNano(1_700_000_000_000_000_000L);
            if (name.endsWith("utilization")) {
                metric.setGauge(Gauge.newBuilder().addDataPoints(point.setAsDouble(value.doubleValue())));
            } else {
                metric.setSum(Sum.newBuilder().addDataPoints(point.setAsInt(value.longValue())));
            }
        });
        return resource.build();
    }

    static byte[] vcenter() {
        return MetricsData.newBuilder()
                .addResourceMetrics(resource(
                        "esx1",
                        "",
                        Map.of(
                                "cpu.usage",
                                4000,
                                "cpu.utilization",
                                12.5,
                                "memory.usage",
                                65_536,
                                "memory.utilization",
                                25)))
                .addResourceMetrics(resource(
                        "esx1",
                        "web",
                        Map.of(
                                "cpu.usage",
                                3000,
                                "cpu.utilization",
                                37.5,
                                "memory.usage",
                                1024,
                                "memory.utilization",
                                12.5)))
                .addResourceMetrics(resource("esx1", "off", Map.of("memory.usage", 0, "disk.usage", 5)))
                .addResourceMetrics(resource(
                        "standby",
                        "",
                        Map.of("cpu.usage", 0, "cpu.utilization", 0, "memory.usage", 0, "memory.utilization", 0)))
                .build()
                .toByteArray();
    }

    @Test
    void openTelemetrysVcenterReceiver() {
        use(Mapping.preset("vsphere"), null);
        arrive(0, vcenter());

        assertThat(read(0)).singleElement().satisfies(host -> {
            assertThat(figures(host)).containsExactly(16.0, 262_144.0, 0.5, null);
            assertThat(host.guests()).containsExactly(running("web", 1.5, 0, 4, 8192, null));
        });
        assertThat(samples.servers()).containsExactly("esx1", "standby");
        assertThat(samples.tally.problems()).isEmpty();

        arrive(1, "{\"resourceMetrics\":[]}");
        assertThat(samples.tally.problems())
                .singleElement()
                .asString()
                .contains("not line protocol", "encoding otlp_proto");
    }
}
