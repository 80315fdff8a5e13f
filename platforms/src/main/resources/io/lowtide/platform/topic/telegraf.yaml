# Telegraf's inputs libvirt, cpu, mem and system, with one Telegraf on each host.
maxAgeSeconds: 60
influx:
  server: host
  app: domain_name
  advice: Telegraf needs 'omit_hostname = false', and its Kafka output 'data_format = "influx"'
  series:
    - {name: libvirt_cpu.time, is: appCpu, unit: nanoseconds, counter: true}
    - {name: libvirt_vcpu.delay, each: vcpu_id, is: appWait, unit: nanoseconds, counter: true}
    - {name: libvirt_vcpu_total.current, is: appCores, unit: cores}
    - {name: libvirt_balloon.maximum, is: appMemory, unit: kib}
    - {name: libvirt_balloon.rss, is: appMemoryUsed, unit: kib}
    - {name: libvirt_state.state, is: appState}
    - {name: cpu.usage_user, where: {cpu: 'cpu\d+'}, each: cpu, is: serverCpu, unit: percent}
    - {name: cpu.usage_nice, where: {cpu: 'cpu\d+'}, each: cpu, is: serverCpu, unit: percent}
    - {name: cpu.usage_system, where: {cpu: 'cpu\d+'}, each: cpu, is: serverCpu, unit: percent}
    - {name: cpu.usage_irq, where: {cpu: 'cpu\d+'}, each: cpu, is: serverCpu, unit: percent}
    - {name: cpu.usage_softirq, where: {cpu: 'cpu\d+'}, each: cpu, is: serverCpu, unit: percent}
    # Telegraf takes the guests' time out of usage_user and usage_nice.
    - {name: cpu.usage_guest, where: {cpu: 'cpu\d+'}, each: cpu, is: serverCpu, unit: percent}
    - {name: cpu.usage_guest_nice, where: {cpu: 'cpu\d+'}, each: cpu, is: serverCpu, unit: percent}
    - {name: system.n_cpus, is: serverCores, unit: cores}
    - {name: mem.total, is: serverMemory, unit: bytes}
    - {name: mem.available, is: serverMemoryFree, unit: bytes}
