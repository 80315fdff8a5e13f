# vCenter, through Telegraf's input vsphere or OpenTelemetry's receiver vcenter.
# Neither gives the memory that a guest takes up on its host, so each counts with all that it is promised.
maxAgeSeconds: 360
influx:
  server: esxhostname
  app: vmname
  cluster: clustername
  advice: Telegraf's input vsphere must collect hosts and virtual machines, with its default metrics
  series:
    - {name: vsphere_vm_cpu.demand_average, where: {cpu: instance-total}, is: appCpu, unit: mhz}
    - {name: vsphere_vm_mem.memorySizeMB, is: appMemory, unit: mib}
    - {name: vsphere_host_cpu.usagemhz_average, where: {cpu: instance-total}, is: serverUp}
    - {name: vsphere_host_cpu.usagemhz_average, where: {cpu: instance-total}, is: serverCpu, unit: mhz}
    - {name: vsphere_host_cpu.usagemhz_average, atPercent: vsphere_host_cpu.usage_average, where: {cpu: instance-total}, is: serverCores, unit: mhz}
    - {name: vsphere_host_mem.totalCapacity_average, is: serverMemory, unit: mib}
otlp:
  server: vcenter.host.name
  app: vcenter.vm.name
  cluster: vcenter.cluster.name
  advice: The receiver vcenter needs its default metrics and resource attributes
  series:
    - {name: vcenter.vm.cpu.usage, is: appCpu, unit: mhz}
    - {name: vcenter.vm.cpu.usage, atPercent: vcenter.vm.cpu.utilization, is: appCores, unit: mhz}
    - {name: vcenter.vm.memory.usage, atPercent: vcenter.vm.memory.utilization, is: appMemory, unit: mib}
    - {name: vcenter.host.cpu.usage, is: serverUp}
    - {name: vcenter.host.cpu.usage, is: serverCpu, unit: mhz}
    - {name: vcenter.host.cpu.usage, atPercent: vcenter.host.cpu.utilization, is: serverCores, unit: mhz}
    - {name: vcenter.host.memory.usage, atPercent: vcenter.host.memory.utilization, is: serverMemory, unit: mib}
