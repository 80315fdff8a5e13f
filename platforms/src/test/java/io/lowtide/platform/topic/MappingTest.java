package io.lowtide.platform.topic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lowtide.config.SettingsFile;
import io.lowtide.config.text.InputException;
import io.lowtide.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MappingTest extends OnSamples {
    @TempDir
    Path folder;

    private static String documented() throws IOException {
        return Files.readString(Program.ROOT.resolve("docs/collectors.md"))
                .replaceFirst("(?s).*```yaml\n(.*?)```.*", "$1");
    }

    private Mapping read(String yaml) throws IOException {
        return SettingsFile.read(Files.writeString(folder.resolve("m.yaml"), yaml), Mapping::of);
    }

    @Test
    void theManualsMappingReadsCollectdsCounters() throws IOException {
        use(read(documented()), null);
        arrive(0, PresetsTest.collectd("web", "virt.virt_cpu_total", "", "86400000000000"));
        arrive(
                10,
                PresetsTest.collectd("web", "virt.virt_cpu_total", "", "86405000000000")
                        .replace("0000.123", "0010.123"));

        assertThat(guests(10)).containsExactly("kvm1 web RUNNING 0.5");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            collectd: | statsd: | line 2: unknown key 'statsd'; the keys here are collectd, influx, otlp
            app: plugin_instance | "" | collectd.app is missing
            unit: nanoseconds, | "" | line 6: collectd.series[0].unit is missing; it must be one of cores, millicores
            unit: bytes | unit: percent | line 8: collectd.series[2].unit is 'percent'; it must be one of bytes, kib, mib
            is: appCpu | is: appWait | needs an entry that is appCpu
            is: appMemory | is: ram | line 8: collectd.series[2].is is 'ram'; it must be one of appCpu
            counter: true | counter: 1 | series[0].counter is '1'; it must be one of true, false
            each: type_instance | "" | line 7: collectd.series[1].unit is count, which needs
            total} | (total} | series[2].where.type_instance is no regular expression
            45 | 5m | line 1: maxAgeSeconds must be a whole number
            """)
    void aMistakeIsNamedWithItsLine(String right, String wrong, String message) {
        assertThatThrownBy(() -> read(documented().replace(right, wrong)))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(message);
    }
}
