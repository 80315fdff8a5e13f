package io.lowtide.platform.libvirt;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.platform.GuestReading;
import io.lowtide.platform.Unknowns;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The binding to the real libvirt library. */
@Tag("interop")
class LibvirtObserverIT {
    @TempDir
    Path folder;

    @Test
    void libvirtsTestDriverIsReadAndAHostThatCannotBeIsLeftOut() {
        try (LibvirtObserver source = new LibvirtObserver(
                new LibvirtHosts(
                        Map.of("test", "test:///default", "broken", "test://" + folder.resolve("missing.xml")),
                        Map.of(),
                        List.of("/guest"),
                        Unknowns.NONE_ACCEPTED),
                false)) {
            assertThat(source.read().get(0).guests()).containsExactly(GuestReading.running("test", null, 2, 8192));
            assertThat(source.read()).singleElement().satisfies(host -> {
                assertThat(List.of(host.id(), host.cores(), host.memoryMib())).containsExactly("test", 16.0, 3072.0);
                assertThat(host.guests().get(0).usedCores()).isNotNegative();
            });
        }
    }
}
