# The Helm chart's values for lab/kubernetes, which has no pod network, kube-proxy or storage driver.
image: {repository: lab.invalid/lowtide, tag: "1"}
nodeSelector: {kubernetes.io/hostname: node1}  # Only a node that has been given the image can run it.
hostNetwork: true
env:
  - {name: KUBERNETES_SERVICE_HOST, value: 127.0.0.1}
  - {name: KUBERNETES_SERVICE_PORT, value: "6443"}
persistence: {enabled: false}
existingSecret: bmc
client: {ipmi.user: lowtide, ipmi.password.file: /etc/lowtide-secrets/ipmi-password}
allowedBmcHosts: [127.0.2.0/24]
