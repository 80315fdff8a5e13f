package io.lowtide.platform.libvirt;

import com.sun.jna.Callback;
import com.sun.jna.Library;
import com.sun.jna.Pointer;
import com.sun.jna.ptr.IntByReference;
import com.sun.jna.ptr.LongByReference;
import com.sun.jna.ptr.PointerByReference;
import org.jspecify.annotations.Nullable;

/**
 * The functions of libvirt's C library that the driver calls. libvirt's own Java binding lacks bulk statistics, which
 * have the CPU wait time, and the comparison of a guest's CPU with a hypervisor's.
 */
interface LibvirtApi extends Library {
    /** Takes an error, which libvirt would otherwise print on the terminal. */
    interface ErrorCallback extends Callback {
        void invoke(@Nullable Pointer data, @Nullable Pointer error);
    }

    int virInitialize();

    void virSetErrorFunc(@Nullable Pointer data, ErrorCallback callback);

    int virGetLastErrorCode();

    String virGetLastErrorMessage();

    int virEventRegisterDefaultImpl();

    int virEventRunDefaultImpl();

    @Nullable
    Pointer virConnectOpen(String uri);

    @Nullable
    Pointer virConnectOpenReadOnly(String uri);

    int virConnectSetKeepAlive(Pointer connection, int intervalSeconds, int count);

    int virConnectClose(Pointer connection);

    @Nullable
    Pointer virConnectGetCapabilities(Pointer connection);

    @Nullable
    Pointer virConnectGetHostname(Pointer connection);

    @Nullable
    Pointer virConnectGetSysinfo(Pointer connection, int flags);

    int virConnectListAllDomains(Pointer connection, PointerByReference domains, int flags);

    int virDomainSetAutostart(Pointer domain, int autostart);

    int virConnectCompareCPU(Pointer connection, String cpuXml, int flags);

    int virConnectCompareHypervisorCPU(
            Pointer connection,
            @Nullable String emulator,
            @Nullable String arch,
            @Nullable String machine,
            @Nullable String virtType,
            String cpuXml,
            int flags);

    int virNodeGetInfo(Pointer connection, Pointer info);

    int virNodeGetMemoryStats(Pointer connection, int cell, @Nullable Pointer stats, IntByReference count, int flags);

    int virNodeGetCPUStats(Pointer connection, int cpu, @Nullable Pointer stats, IntByReference count, int flags);

    int virConnectGetAllDomainStats(Pointer connection, int stats, PointerByReference records, int flags);

    void virDomainStatsRecordListFree(Pointer records);

    int virTypedParamsGetULLong(Pointer params, int count, String name, LongByReference value);

    int virTypedParamsGetUInt(Pointer params, int count, String name, IntByReference value);

    int virTypedParamsGetInt(Pointer params, int count, String name, IntByReference value);

    int virConnectListAllStoragePools(Pointer connection, PointerByReference pools, int flags);

    @Nullable
    Pointer virStoragePoolGetXMLDesc(Pointer pool, int flags);

    int virStoragePoolFree(Pointer pool);

    @Nullable
    Pointer virDomainLookupByName(Pointer connection, String name);

    int virDomainGetUUIDString(Pointer domain, Pointer text);

    int virDomainSnapshotNum(Pointer domain, int flags);

    int virConnectListAllNetworks(Pointer connection, PointerByReference networks, int flags);

    String virNetworkGetName(Pointer network);

    int virNetworkFree(Pointer network);

    int virConnectListAllInterfaces(Pointer connection, PointerByReference interfaces, int flags);

    String virInterfaceGetName(Pointer card);

    int virInterfaceFree(Pointer card);

    @Nullable
    Pointer virStorageVolLookupByPath(Pointer connection, String path);

    int virStorageVolFree(Pointer volume);

    String virDomainGetName(Pointer domain);

    int virDomainGetID(Pointer domain);

    int virDomainGetInfo(Pointer domain, Pointer info);

    int virDomainGetState(Pointer domain, IntByReference state, IntByReference reason, int flags);

    int virDomainIsPersistent(Pointer domain);

    @Nullable
    Pointer virDomainGetXMLDesc(Pointer domain, int flags);

    int virDomainCreate(Pointer domain);

    @Nullable
    Pointer virDomainDefineXML(Pointer connection, String xml);

    int virDomainMigrateToURI3(Pointer domain, String targetUri, @Nullable Pointer params, int count, int flags);

    int virDomainGetJobInfo(Pointer domain, Pointer info);

    int virDomainAbortJob(Pointer domain);

    int virDomainFree(Pointer domain);
}
