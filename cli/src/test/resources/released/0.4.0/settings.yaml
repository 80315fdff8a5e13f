policy: adaptive
overloadPercent: 0.5

minAwakeServers: 3
spareServers: 1
maxMigrationsPerServer: 2
consolidationHours: ["Mon-Fri 20:00-07:00", "Sat-Sun"]
approval: all
wakeTestDays: 14
timeZone: Europe/Berlin

applications:
  licence-server: {pinned: true}
  db-1: {antiAffinityGroups: [db], requiredLabels: [ssd]}
  db-2: {antiAffinityGroups: [db], requiredLabels: [ssd]}
  shop: {affinityGroup: shop}
  shop-cache: {affinityGroup: shop}

servers:
  kvm1: {neverSleep: true, labels: [ssd], domain: room-a}
  kvm2: {memoryReserveMib: 4096, awakeHours: ["02:00-03:00", "last 3 days 18:00-06:00"], domain: room-b}
  kvm3: {duty: the UPS is plugged into it, takesGuests: false}

memoryReservePercent: 10
moveWhPerGib: 2
powerCycleWh: 300
maxMovesPerDay: 100
maxPowerCyclesPerDay: 6
quorums:
  storage: {minAwake: 2, servers: [kvm1, kvm2, kvm3]}
pricePerKwh: 0.3
tariff: {"Mon-Fri 22:00-06:00": 0.12, "2026-12-24..2026-12-26": 0.1}
currency: GBP
co2GramsPerKwh: 200
federation: europe
objective: carbon
offerIntervalSeconds: 600
handoverMibPerSecond: 20

spareDomains: 1
groups:
  db: {across: domains}
  shop: {strict: false}
headroomMhz: 8000
headroomMib: 16384
cpuOvercommitRatio: 4
balance: true
demandEveryPlans: 5
