# What Lowtide needs at the trusts move and power, beside rights-advise.yaml. Power itself does not go through Kubernetes.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {name: lowtide-act}
rules:
  # Cordons, taints, and the annotations that mark them as Lowtide's.
  - apiGroups: [""]
    resources: [nodes]
    verbs: [get, patch]
  - apiGroups: [""]
    resources: [pods/eviction]
    verbs: [create]
  # Before an eviction, Lowtide makes sure that the pod's controller would replace it.
  - apiGroups: [apps]
    resources: [replicasets, statefulsets]
    verbs: [get]
  # What it has done to a node, and why it wakes none for a Pending pod.
  - apiGroups: [""]
    resources: [events]
    verbs: [create]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: {name: lowtide-act}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: lowtide-act}
subjects: [{kind: ServiceAccount, name: lowtide, namespace: lowtide}]
