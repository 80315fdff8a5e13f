# For `lowtide configure` and `lowtide replay --settings`. docs/settings.md lists every key.
policy: adaptive
overloadPercent: 0.5

# Proxmox needs more than half of its nodes awake to keep its quorum.
minAwakeServers: 3
spareServers: 1
maxMigrationsPerServer: 2
consolidationHours: ["20:00-07:00"]
timeZone: Europe/Berlin

applications:
  licence-server: {pinned: true}
  db-1: {antiAffinityGroups: [db], requiredLabels: [ssd]}
  db-2: {antiAffinityGroups: [db], requiredLabels: [ssd]}
  shop: {affinityGroup: shop}
  shop-cache: {affinityGroup: shop}

servers:
  kvm1: {neverSleep: true, labels: [ssd]}
