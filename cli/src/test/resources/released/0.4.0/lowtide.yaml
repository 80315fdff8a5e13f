trust: power
cluster: north
libvirt: {kvm1: "qemu+ssh://kvm1/system", kvm2: "qemu+ssh://kvm2/system", kvm3: "qemu+ssh://kvm3/system"}
members: {kvm1: "48 CPUs, 768 GiB", kvm2: "48 CPUs, 768 GiB", kvm3: unknown}
bmc: {kvm1: kvm1-bmc, kvm2: "https://kvm2-bmc"}
pairedBmc: {kvm1: kvm1-bmc}
wakeOnLan: {kvm3: "3c:ec:ef:10:20:33@192.0.2.255"}
sshShutdown: {kvm3: lowtide@kvm3}
replicationFactor: 1
minInsyncReplicas: 1
statusAddress: 0.0.0.0
statusCertificate: page.pem
statusKey: page-key.pem
statusUsers: users
priceUnit: mwh
jsonTopics: true
acceptUnknown: ["qemu:commandline"]
client:
  ipmi.user: lowtide
  ipmi.password.file: ipmi-password
settings:
  overloadPercent: 0.1
  approval: power
