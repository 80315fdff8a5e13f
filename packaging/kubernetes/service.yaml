# Lowtide inside the cluster that it serves. Apply rights-advise.yaml first, and put your own image below.
apiVersion: v1
kind: ConfigMap
metadata: {name: lowtide, namespace: lowtide}
data:
  lowtide.yaml: |
    trust: advise
    kubernetes: in-cluster
    data: /var/lib/lowtide/data
    # The kubelet's probes come from outside the pod. Anyone who reaches the pod can read the page.
    statusAddress: 0.0.0.0
    # client:
    #   ipmi.user: lowtide
    #   ipmi.password.file: /etc/lowtide-secrets/ipmi-password
    settings:
      overloadPercent: 0.1
      spareServers: 1
      maxMigrationsPerServer: 2
      minAsleepSeconds: 0
      admissionLimitShare: 1
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: lowtide, namespace: lowtide}
spec:
  replicas: 1
  selector: {matchLabels: {app: lowtide}}
  template:
    metadata:
      labels: {app: lowtide}
      annotations: {cluster-autoscaler.kubernetes.io/safe-to-evict: "false"}
    spec:
      serviceAccountName: lowtide
      # Its node stays on, so it prefers one that does anyway.
      tolerations: [{key: node-role.kubernetes.io/control-plane, effect: NoSchedule}]
      affinity:
        nodeAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              preference: {matchExpressions: [{key: node-role.kubernetes.io/control-plane, operator: Exists}]}
      securityContext: {runAsNonRoot: true, runAsUser: 999, fsGroup: 999, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: lowtide
          image: lowtide:0.4.0
          args: [run, --config, /etc/lowtide/lowtide.yaml]
          env:
            - {name: POD_NAME, valueFrom: {fieldRef: {fieldPath: metadata.name}}}
            - {name: JAVA_TOOL_OPTIONS, value: -Xmx1g}
          resources: {requests: {cpu: 100m, memory: 1536Mi}}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          startupProbe: {httpGet: {path: /healthz, port: 8080}, failureThreshold: 30}
          livenessProbe: {httpGet: {path: /healthz, port: 8080}, timeoutSeconds: 10}
          volumeMounts:
            - {name: config, mountPath: /etc/lowtide}
            - {name: secrets, mountPath: /etc/lowtide-secrets}
            - {name: data, mountPath: /var/lib/lowtide}
      volumes:
        - {name: config, configMap: {name: lowtide}}
        - {name: secrets, secret: {secretName: lowtide, optional: true, defaultMode: 0440}}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 4Gi}}}
