package io.lowtide.platform.libvirt;

import com.sun.jna.Library;
import com.sun.jna.Native;
import io.lowtide.client.UnreachableException;
import io.lowtide.platform.DaemonThreads;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Loads libvirt once for the process, with the event loop that keep-alive messages need. */
final class LibvirtLibrary {
    /** A field, because native code would be left with a dangling pointer if it were collected. */
    private static final LibvirtApi.ErrorCallback IGNORE_ERRORS = (data, error) -> {};

    private static @Nullable LibvirtApi loaded;

    private LibvirtLibrary() {}

    static synchronized LibvirtApi load() {
        if (loaded == null) {
            LibvirtApi api;
            try {
                api = Native.load("virt", LibvirtApi.class, Map.of(Library.OPTION_STRING_ENCODING, "UTF-8"));
            } catch (LinkageError e) {
                throw new UnreachableException("cannot load the libvirt library; install it (libvirt0 on Debian)");
            }
            api.virInitialize();
            api.virSetErrorFunc(null, IGNORE_ERRORS);
            api.virEventRegisterDefaultImpl();
            DaemonThreads.create(() -> {
                        while (api.virEventRunDefaultImpl() == 0) {
                            Thread.onSpinWait();
                        }
                    })
                    .start();
            loaded = api;
        }
        return loaded;
    }
}
