# KVM hosts that are watched through Prometheus and reached over SSH, each with a BMC named <server>-bmc.
# With 'lowtide agent --libvirt' none of this is needed. The lab's scenarios run this file, but for "frequency".
timeoutSeconds: 600
guests: [virsh, --readonly, --connect, "qemu+ssh://{server}/system", list, --name]
admit: [virsh, --connect, "qemu+ssh://{server}/system", start, --domain, "{app}"]
# With --p2p the source host leads the move, so it ends well even if virsh is killed. The hosts need SSH to each other.
migrate: [virsh, --connect, "qemu+ssh://{source}/system", migrate, --live, --p2p, --persistent, --undefinesource, --domain, "{app}", "qemu+ssh://{server}/system"]
# Without -C, ipmitool can take 10 s a call. Newer BMCs may need -C 17.
powerState: [ipmitool, -I, lanplus, -C, "3", -H, "{server}-bmc", -U, lowtide, -f, /etc/lowtide/ipmi-password, chassis, power, status]
sleep: [ipmitool, -I, lanplus, -C, "3", -H, "{server}-bmc", -U, lowtide, -f, /etc/lowtide/ipmi-password, chassis, power, soft]
wake: [ipmitool, -I, lanplus, -C, "3", -H, "{server}-bmc", -U, lowtide, -f, /etc/lowtide/ipmi-password, chassis, power, "on"]
frequency: [ssh, "{server}", cpupower, frequency-set, --max, "{frequencyMhz}MHz"]
