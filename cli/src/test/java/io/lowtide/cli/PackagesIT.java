package io.lowtide.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.lowtide.testing.Program;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class PackagesIT {
    private static final String VERSION = System.getProperty("lowtide.version");
    private static final Path TARGET = Path.of(Jar.PATH).getParent();

    @TempDir
    Path folder;

    private Program shell(String script, Object... prefix) {
        return new Program(folder, Program.words(Program.words(prefix), "sh", "-ec", script)).endsWith(0);
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void theUnpackedArchiveRunsAReplayInitAndDoctor() {
        assertThat(shell(
                                """
                tar xzf "$ARCHIVE" && ln -s lowtide-*/bin/lowtide .
                printf 'time,a,b\\n0,10,20\\n300,10,20\\n' > trace.csv
                ./lowtide replay trace.csv --engine direct
                ./lowtide init --local
                diff -r lowtide-*/packaging/helm "$CHARTS"
                ./lowtide doctor
                """,
                                "env",
                                "ARCHIVE=" + TARGET.resolve("lowtide-" + VERSION + ".tar.gz"),
                                "CHARTS=" + Program.ROOT.resolve("packaging/helm"))
                        .out())
                .contains("Saved", "wrote lowtide.yaml", "lowtide.yaml is valid");
    }

    /** The system's folders are overlaid in a namespace, so that nothing is left on this machine. */
    @Test
    @Tag("lab")
    void theDebianPackageInstallsUpgradesAndIsRemovedCleanly() {
        assertThat(shell("""
                mkdir layers && mount -t tmpfs layers layers
                for dir in etc usr var; do
                  mkdir layers/$dir layers/$dir-work
                  mount -t overlay layer -o lowerdir=/$dir,upperdir=layers/$dir,workdir=layers/$dir-work /$dir
                done
                dpkg -i "$DEB"
                test -z "$(systemd-analyze verify /usr/lib/systemd/system/lowtide.service 2>&1 | grep lowtide)"
                systemd-analyze verify /usr/lib/systemd/system/lowtide.service
                bash -c '. /usr/share/bash-completion/completions/lowtide && complete -p lowtide'
                (cd /etc/lowtide && lowtide init --local)
                (cd / && runuser -u lowtide -- lowtide doctor)
                echo state > /var/lib/lowtide/kept
                dpkg-deb -R "$DEB" next && sed -i '/^Version/s/$/+1/' next/DEBIAN/control && dpkg-deb -Znone -b next next.deb
                dpkg -i next.deb
                dpkg -r lowtide
                test ! -e /usr/share/lowtide && test ! -L /usr/bin/lowtide
                test -s /etc/lowtide/lowtide.yaml -a -s /var/lib/lowtide/kept
                dpkg -P lowtide
                test -z "$(find layers -name '*lowtide*' ! -type c)"
                """, "env", "DEB=" + TARGET.resolve("lowtide_" + VERSION + "_all.deb"), "unshare", "--mount")
                        .out())
                .contains("The data folder /var/lib/lowtide can be written", "+1) over (" + VERSION);
    }
}
