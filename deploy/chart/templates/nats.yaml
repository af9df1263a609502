{{- if .Values.nats.enabled }}
{{- $id := list .Release.Name "nats" }}
{{- $name := join "-" $id }}
apiVersion: v1
kind: ConfigMap
metadata: { name: {{ $name }} }
data:
  nats.conf: |
    server_name: $POD_NAME
    port: 4222
    http_port: 8222
    authorization {
      users: [
        { user: portent, password: $NATS_PASSWORD }
        {{- range $index, $subscription := .Values.nats.subscribers }}
        {{- $consumer := printf "PORTENT_INBOXES.%s" $subscription }}
        {
          user: "subscriber-{{ $subscription }}", password: $NATS_PASSWORD_{{ $index }}
          permissions {
            publish: ["$JS.API.CONSUMER.INFO.{{ $consumer }}", "$JS.API.CONSUMER.MSG.NEXT.{{ $consumer }}", "$JS.ACK.{{ $consumer }}.>"]
            subscribe: ["_INBOX_{{ $subscription }}.>"]
          }
        }
        {{- end }}
      ]
    }
    jetstream { store_dir: /data, sync_interval: always }
    cluster {
      name: {{ $name }}
      port: 6222
      no_advertise: true
      routes: [{{ range until 3 }}"nats://{{ $name }}-{{ . }}.{{ $name }}:6222", {{ end }}]
    }
---
apiVersion: v1
kind: Service
metadata: { name: {{ $name }} }
spec:
  clusterIP: None
  # The servers must find each other before any of them is ready.
  publishNotReadyAddresses: true
  selector: {{- include "portent.labels" $id | nindent 4 }}
  ports:
    - { name: client, port: 4222, targetPort: client }
    - { name: cluster, port: 6222, targetPort: cluster }
    - { name: monitor, port: 8222, targetPort: monitor }
---
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: {{ $name }} }
spec:
  serviceName: {{ $name }}
  replicas: 3
  podManagementPolicy: Parallel
  selector:
    matchLabels: {{- include "portent.labels" $id | nindent 6 }}
  template:
    metadata:
      labels: {{- include "portent.labels" $id | nindent 8 }}
    spec:
      {{- include "portent.podSecurity" $id | nindent 6 }}
      containers:
        - name: nats
          image: {{ .Values.nats.image }}
          args: [--config, /config/nats.conf]
          {{- include "portent.containerSecurity" . | nindent 10 }}
          ports:
            - { name: client, containerPort: 4222 }
            - { name: cluster, containerPort: 6222 }
            - { name: monitor, containerPort: 8222 }
          env:
            - { name: POD_NAME, valueFrom: { fieldRef: { fieldPath: metadata.name } } }
            - { name: NATS_PASSWORD, valueFrom: { secretKeyRef: { name: {{ .Values.secrets.nats }}, key: password } } }
            {{- range $index, $subscription := .Values.nats.subscribers }}
            - { name: NATS_PASSWORD_{{ $index }}, valueFrom: { secretKeyRef: { name: {{ $.Values.secrets.nats }}, key: subscriber-{{ $subscription }} } } }
            {{- end }}
          startupProbe: { httpGet: { path: /healthz, port: monitor }, failureThreshold: 90 }
          livenessProbe: { httpGet: { path: '/healthz?js-enabled-only=true', port: monitor }, timeoutSeconds: 5 }
          readinessProbe: { httpGet: { path: '/healthz?js-server-only=true', port: monitor }, timeoutSeconds: 5 }
          resources:
            requests: { cpu: 500m, memory: {{ .Values.nats.memory }} }
            limits: { cpu: '2', memory: {{ .Values.nats.memory }} }
          volumeMounts:
            - { name: config, mountPath: /config, readOnly: true }
            - { name: data, mountPath: /data }
      volumes: [{ name: config, configMap: { name: {{ $name }} } }]
  volumeClaimTemplates:
    - apiVersion: v1
      kind: PersistentVolumeClaim
      metadata: { name: data }
      spec: { accessModes: [ReadWriteOnce], resources: { requests: { storage: {{ .Values.nats.storage }} } } }
---
{{ include "portent.budget" $id }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: { name: {{ $name }} }
spec:
  podSelector:
    matchLabels: {{- include "portent.labels" $id | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports: [{ port: 4222 }]
      from:
        - podSelector: { matchLabels: { app.kubernetes.io/instance: {{ .Release.Name }} } }
        {{- if .Values.nats.subscribers }}
        - podSelector: {}
        {{- range .Values.clientNamespaces }}
        - namespaceSelector: { matchLabels: { kubernetes.io/metadata.name: {{ . }} } }
        {{- end }}
        {{- end }}
    - ports: [{ port: 6222 }]
      from:
        - podSelector:
            matchLabels: {{- include "portent.labels" $id | nindent 14 }}
    {{- if .Values.keda.enabled }}
    - ports: [{ port: 8222 }]
      from: [{ namespaceSelector: { matchLabels: { kubernetes.io/metadata.name: {{ .Values.keda.namespace }} } } }]
    {{- end }}
{{- end }}
