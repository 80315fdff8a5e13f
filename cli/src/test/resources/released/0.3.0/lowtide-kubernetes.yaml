trust: power
kubernetes: lowtide.conf
kubeContext: rack-1
evictLoneReplicas: true
