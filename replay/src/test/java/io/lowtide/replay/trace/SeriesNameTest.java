package io.lowtide.replay.trace;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SeriesNameTest {

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            cpu_percent; USE; PERCENT 1.0
            CPU %; USE; PERCENT 1.0
            avgCpuUsagePct; USE; PERCENT 1.0
            % Processor Time; USE; PERCENT 1.0
            cpu.usagemhz.average; USE; MHZ 1.0
            VM|CPU|Demand (MHz)|Avg; USE; MHZ 1.0
            Usage in GHz; USE; MHZ 1000.0
            cpu_millicores; USE; MILLICORES 1.0
            CPU (m); USE; MILLICORES 1.0
            kubernetes.pod.cpu.usage.nanocores; USE; MILLICORES 1.0E-6
            pve_cpu_usage_ratio; USE; FRACTION 1.0
            pod:container_cpu_usage_seconds_total:sum_rate5m; USE; CORES 1.0
            Linux: CPU utilization; USE;
            CPUUtilization; USE;
            cpu usage_active; USE;
            cpu usage_idle; IDLE;
            %idle; IDLE; PERCENT 1.0
            CPU idle time; IDLE;
            container_cpu_usage_seconds; UNKNOWN;
            cpu_usage_total; UNKNOWN;
            cpu_time; UNKNOWN;
            cpu_pressure_percent; UNKNOWN; PERCENT 1.0
            node_load1; UNKNOWN;
            vcpu; UNKNOWN;
            cpu.ready.summation; OTHER;
            cpu usage_guest; OTHER;
            cpu usage_system; OTHER;
            mem used_percent; OTHER; PERCENT 1.0
            cpu_idle_mhz; OTHER; MHZ 1.0
            kube_pod_container_resource_requests_cpu_cores; OTHER; CORES 1.0
            CPUCreditUsage; OTHER;
            """)
    void aNameSaysWhetherItIsCpuUseAndInWhichUnit(String text, SeriesName.Kind kind, String scale) {
        SeriesName name = SeriesName.of(text);
        assertThat(name.kind()).isEqualTo(kind);
        assertThat(
                        name.scale() == null
                                ? null
                                : name.scale().unit() + " " + name.scale().factor())
                .isEqualTo(scale);
    }
}
