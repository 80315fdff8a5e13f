{{- $config := include "lowtide.config" . | fromYaml -}}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: {{ .Release.Name }}
  namespace: {{ .Release.Namespace }}
  labels: {{- include "lowtide.labels" . | nindent 4 }}
spec:
  replicas: 1
  serviceName: {{ .Release.Name }}
  # Otherwise a pod that a wrong value keeps from starting is not replaced when that value is mended.
  podManagementPolicy: Parallel
  selector:
    matchLabels: {{- include "lowtide.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (include "lowtide.labels" . | fromYaml) (.Values.podLabels | default dict) | toYaml | nindent 8 }}
      annotations:
        # Lowtide reads its file only at the start.
        checksum/config: {{ include "lowtide.config" . | sha256sum | quote }}
        cluster-autoscaler.kubernetes.io/safe-to-evict: "false"
        {{- with .Values.podAnnotations }}{{ toYaml . | nindent 8 }}{{ end }}
    spec:
      serviceAccountName: {{ .Release.Name }}
      # The token is mounted below, which works also where a cluster mounts none by itself.
      automountServiceAccountToken: false
      enableServiceLinks: false
      {{- if .Values.hostNetwork }}
      hostNetwork: true
      dnsPolicy: ClusterFirstWithHostNet
      {{- end }}
      {{- range $key, $value := pick .Values "imagePullSecrets" "priorityClassName" "nodeSelector" "tolerations" "affinity" }}
      {{- if $value }}
      {{ $key }}: {{ toJson $value }}
      {{- end }}
      {{- end }}
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: lowtide
          image: "{{ required "image.repository is needed: the name of the image that you have built" .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}"
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          command: [lowtide, run]
          env:
            - {name: POD_NAME, valueFrom: {fieldRef: {fieldPath: metadata.name}}}
            - {name: JAVA_OPTS, value: {{ .Values.javaOptions | default "" | quote }}}
            {{- with .Values.env }}{{ toYaml . | nindent 12 }}{{ end }}
          ports: [{name: page, containerPort: {{ int $config.statusPort }}}]
          resources: {{ toJson .Values.resources }}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          terminationMessagePolicy: FallbackToLogsOnError
          startupProbe:
            httpGet:
              path: /healthz
              {{- include "lowtide.probe" $config | nindent 14 }}
            periodSeconds: 2
            timeoutSeconds: 10
            failureThreshold: 150
          {{- range $probe, $path := dict "livenessProbe" "/healthz" "readinessProbe" "/readyz" }}
          {{ $probe }}:
            httpGet:
              path: {{ $path }}
              {{- include "lowtide.probe" $config | nindent 14 }}
            timeoutSeconds: 10
          {{- end }}
          volumeMounts:
            - {name: config, mountPath: /etc/lowtide}
            - {name: data, mountPath: /var/lib/lowtide}
            - {name: tmp, mountPath: /tmp}
            - {name: account, mountPath: /var/run/secrets/kubernetes.io/serviceaccount}
            {{- if .Values.existingSecret }}
            - {name: secrets, mountPath: /etc/lowtide-secrets}
            {{- end }}
            {{- if .Values.sshSecret }}
            - {name: ssh, mountPath: /home/lowtide/.ssh}
            {{- end }}
      volumes:
        - {name: config, configMap: {name: {{ .Release.Name }}}}
        - {name: tmp, emptyDir: {}}
        - name: account
          projected:
            sources:
              - serviceAccountToken: {path: token}
              - configMap: {name: kube-root-ca.crt, items: [{key: ca.crt, path: ca.crt}]}
        {{- range $name, $secret := dict "secrets" .Values.existingSecret "ssh" .Values.sshSecret }}
        {{- if $secret }}
        - {name: {{ $name }}, secret: {secretName: {{ quote $secret }}, defaultMode: 288}} # 0440
        {{- end }}
        {{- end }}
  {{- if not .Values.persistence.enabled }}
        - {name: data, emptyDir: {}}
  {{- else }}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources: {requests: {storage: {{ .Values.persistence.size | quote }}}}
        {{- if kindIs "string" .Values.persistence.storageClass }}
        storageClassName: {{ .Values.persistence.storageClass | quote }}
        {{- end }}
  {{- end }}
