trust: power
cluster: north
libvirt: {kvm1: "qemu+ssh://kvm1/system", kvm2: "qemu+ssh://kvm2/system"}
libvirtPeer: {south/kvm3: "qemu+ssh://kvm3/system"}
sharedStorage: [/var/lib/libvirt/images]
bmc: {kvm1: kvm1-bmc, kvm2: "https://kvm2-bmc"}
statusPort: 8090
federationBroker: true
client:
  ipmi.user: lowtide
  ipmi.password.file: ipmi-password
  redfish.user: lowtide
  redfish.password.env: REDFISH_PASSWORD
settings:
  overloadPercent: 0.1
