# All that Lowtide needs for a what-if, and at the trust advise. It can change nothing with these.
apiVersion: v1
kind: Namespace
metadata: {name: lowtide}
---
apiVersion: v1
kind: ServiceAccount
metadata: {name: lowtide, namespace: lowtide}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {name: lowtide-advise}
rules:
  - apiGroups: [""]
    resources: [nodes, pods, persistentvolumeclaims, persistentvolumes]
    verbs: [list, watch]
  - apiGroups: [policy]
    resources: [poddisruptionbudgets]
    verbs: [list, watch]
  # Without this one, no node is woken for a pod that claims a device.
  - apiGroups: [resource.k8s.io]
    resources: [resourceslices]
    verbs: [list, watch]
  # Without this one, pods are planned by their requests alone.
  - apiGroups: [metrics.k8s.io]
    resources: [pods]
    verbs: [list]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: {name: lowtide-advise}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: lowtide-advise}
subjects: [{kind: ServiceAccount, name: lowtide, namespace: lowtide}]
