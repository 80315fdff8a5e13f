# collectd's plugins virt, cpu and memory, through write_kafka. That sends rates in place of counters.
maxAgeSeconds: 45
collectd:
  server: host
  app: plugin_instance
  advice: The plugin virt needs 'HostnameFormat hostname' and 'PluginInstanceFormat name', and write_kafka 'StoreRates true'
  series:
    - {name: virt.virt_cpu_total, is: appCpu, unit: nanoseconds}
    - {name: virt.virt_vcpu, is: appCores, unit: count, each: type_instance}
    - {name: virt.memory, where: {type_instance: total}, is: appMemory, unit: bytes}
    - {name: virt.memory, where: {type_instance: rss}, is: appMemoryUsed, unit: bytes}
    - {name: virt.domain_state, where: {ds: state}, is: appState}
    # The plugin cpu sends hundredths of a second as the type cpu, or percentages as the type percent.
    - {name: cpu.cpu, where: {type_instance: user|nice|system|interrupt|softirq}, each: [plugin_instance, type_instance], is: serverCpu, unit: percent}
    - {name: cpu.percent, where: {type_instance: user|nice|system|interrupt|softirq|active}, each: [plugin_instance, type_instance], is: serverCpu, unit: percent}
    - {name: cpu.cpu, where: {type_instance: idle}, each: plugin_instance, is: serverCores, unit: count}
    - {name: cpu.percent, where: {type_instance: idle|active}, each: plugin_instance, is: serverCores, unit: count}
    - {name: memory.memory, where: {type_instance: used|buffered|cached|free|slab|slab_recl|slab_unrecl}, each: type_instance, is: serverMemory, unit: bytes}
    - {name: memory.memory, where: {type_instance: buffered|cached|free|slab_recl}, each: type_instance, is: serverMemoryFree, unit: bytes}
