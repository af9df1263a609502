{{- if .Values.route.enabled }}
apiVersion: gateway.networking.k8s.io/v1
kind: GRPCRoute
metadata: { name: {{ .Release.Name }} }
spec:
  parentRefs: {{ toJson .Values.route.parentRefs }}
  hostnames: {{ toJson .Values.route.hostnames }}
  rules:
    {{- range $api, $name := dict "MinerService" "miner" "ClassifierService" "classifier" "ModelService" "classifier" "NotifierService" "notifier" }}
    - matches: [{ method: { service: portent.v1.{{ $api }} } }]
      backendRefs: [{ name: {{ $.Release.Name }}-{{ $name }}, port: 50051 }]
    {{- end }}
    # Ingest takes its own calls, and those that every service answers.
    - backendRefs: [{ name: {{ .Release.Name }}-ingest, port: 50051 }]
{{- end }}
