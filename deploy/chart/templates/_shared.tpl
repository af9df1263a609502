{{- define "portent.labels" -}}
app.kubernetes.io/name: portent
app.kubernetes.io/instance: {{ index . 0 }}
app.kubernetes.io/component: {{ index . 1 }}
{{- end }}

{{- define "portent.podSecurity" -}}
automountServiceAccountToken: false
enableServiceLinks: false
securityContext: { runAsNonRoot: true, runAsUser: 1000, runAsGroup: 1000, fsGroup: 1000, seccompProfile: { type: RuntimeDefault } }
topologySpreadConstraints:
  - maxSkew: 1
    topologyKey: kubernetes.io/hostname
    whenUnsatisfiable: ScheduleAnyway
    labelSelector:
      matchLabels: {{- include "portent.labels" . | nindent 8 }}
{{- end }}

{{- define "portent.containerSecurity" -}}
securityContext: { readOnlyRootFilesystem: true, allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
{{- end }}

{{- define "portent.budget" -}}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: {{ join "-" . }} }
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {{- include "portent.labels" . | nindent 6 }}
{{- end }}
