{{- define "lowtide.selector" -}}
app.kubernetes.io/name: lowtide
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "lowtide.labels" -}}
{{ include "lowtide.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{/* lowtide.yaml: every value that is not the chart's own. */}}
{{- define "lowtide.config" -}}
{{- $config := omit .Values "global" "image" "imagePullSecrets" "existingSecret" "sshSecret" "persistence" "hostNetwork"
      "javaOptions" "env" "resources" "podAnnotations" "podLabels" "priorityClassName" "nodeSelector" "tolerations" "affinity" }}
{{- range $key, $_ := $config.client }}
  {{- if regexMatch "(password|token|user\\.info|jaas\\.config)$" $key }}
    {{- fail (printf "client.%s would be readable in a ConfigMap. Put it in the Secret that existingSecret names, and give %s.file" $key $key) }}
  {{- end }}
{{- end }}
{{- /* The kubelet's probes come from the node, so only a pod on the node's network can keep its page on loopback. */}}
{{- $address := ternary "127.0.0.1" "0.0.0.0" .Values.hostNetwork }}
{{- toYaml (merge $config (dict "kubernetes" "in-cluster" "data" "/var/lib/lowtide/data" "statusAddress" $address "statusPort" 8080)) }}
{{- end }}

{{- define "lowtide.probe" -}}
port: page
scheme: {{ if .statusCertificate }}HTTPS{{ else }}HTTP{{ end }}
{{- if not (has .statusAddress (list "0.0.0.0" "::")) }}
host: {{ .statusAddress | quote }}
{{- end }}
{{- end }}
