apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ .Release.Name }}
  namespace: {{ .Release.Namespace }}
  labels: {{- include "lowtide.labels" . | nindent 4 }}
data:
  lowtide.yaml: |
    {{- include "lowtide.config" . | nindent 4 }}
