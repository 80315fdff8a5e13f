trust: power
kubernetes: lowtide.conf
kubeContext: rack-1
evictLoneReplicas: true
allowedBmcHosts: [node1-bmc, "*.bmc.example", 10.0.8.0/24]
evict:
  - {namespace: argocd, allow: [emptyDir, loneReplica]}
storagePods:
  - {namespace: storage, ownerKind: DaemonSet, workload: blocks}
minWakePriority: -100
waitForJobs: 1h
