# KVM hosts that the agent reaches over SSH, each with a BMC named <server>-bmc.
# Not run against real hosts by this project: try each command by hand first.
timeoutSeconds: 600
admit: [virsh, --connect, "qemu+ssh://{server}/system", start, "{app}"]
migrate: [virsh, --connect, "qemu+ssh://{source}/system", migrate, --live, --persistent, --undefinesource, "{app}", "qemu+ssh://{server}/system"]
sleep: [ipmitool, -I, lanplus, -H, "{server}-bmc", -U, lowtide, -f, /etc/lowtide/ipmi-password, chassis, power, soft]
wake: [ipmitool, -I, lanplus, -H, "{server}-bmc", -U, lowtide, -f, /etc/lowtide/ipmi-password, chassis, power, "on"]
frequency: [ssh, "{server}", cpupower, frequency-set, --max, "{frequencyMhz}MHz"]
