# Each key that is not the chart's own, at the end of this file, goes into lowtide.yaml as it is.
# So the section that 'lowtide doctor' prints can be pasted into your values.

# advise: only says what it would do. move: also evicts pods. power: also switches nodes off and on.
# The chart grants only the rights that this level needs.
trust: advise

# The BMC account is sent only to these, whatever a node's annotation names. *.DOMAIN and 10.0.8.0/24 work too.
allowedBmcHosts: [none.invalid]

# client:
#   ipmi.user: lowtide
#   ipmi.password.file: /etc/lowtide-secrets/ipmi-password
# evict:
#   - {namespace: argocd, allow: [emptyDir, loneReplica]}
# storagePods:
#   - {namespace: storage, workload: blocks}

# What 'lowtide init' would write.
settings:
  overloadPercent: 0.1
  spareServers: 1
  memoryReservePercent: 10
  maxMigrationsPerServer: 2
  minAsleepSeconds: 0
  admissionLimitShare: 1

# The chart's own keys.

image:
  repository: ""  # Required. No image is published, so build your own.
  tag: ""         # Default: the chart's appVersion.
  pullPolicy: IfNotPresent
imagePullSecrets: []

# A Secret of yours. Each of its keys is a file in /etc/lowtide-secrets.
existingSecret: ""
# Another for sshShutdown, with keys such as id_ed25519 and known_hosts. It is the pod's ~/.ssh.
sshSecret: ""

# Without it, the history and what has been learned end with the pod.
persistence:
  enabled: true
  size: 4Gi
  storageClass: null  # The cluster's default.

# For Wake-on-LAN, and for BMCs that only the nodes can reach. The page then listens on the node's loopback.
hostNetwork: false

javaOptions: -Xmx1g
env: []
resources:
  requests: {cpu: 100m, memory: 1536Mi}
podAnnotations: {}
podLabels: {}
priorityClassName: ""
nodeSelector: {}
# Lowtide's node stays on, so it prefers one that does anyway.
tolerations:
  - {key: node-role.kubernetes.io/control-plane, effect: NoSchedule}
affinity:
  nodeAffinity:
    preferredDuringSchedulingIgnoredDuringExecution:
      - weight: 100
        preference: {matchExpressions: [{key: node-role.kubernetes.io/control-plane, operator: Exists}]}
