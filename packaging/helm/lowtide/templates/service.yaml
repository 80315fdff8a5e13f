{{- $config := include "lowtide.config" . | fromYaml }}
{{- if ne $config.statusAddress "127.0.0.1" }}
apiVersion: v1
kind: Service
metadata:
  name: {{ .Release.Name }}
  namespace: {{ .Release.Namespace }}
  labels: {{- include "lowtide.labels" . | nindent 4 }}
spec:
  clusterIP: None
  # The page and the metrics are needed most when something is wrong.
  publishNotReadyAddresses: true
  selector: {{- include "lowtide.selector" . | nindent 4 }}
  ports: [{name: page, port: {{ int $config.statusPort }}}]
{{- end }}
