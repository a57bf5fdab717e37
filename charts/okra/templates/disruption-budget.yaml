{{- if .Values.podDisruptionBudget.enabled }}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ include "okra.fullname" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "okra.labels" . | nindent 4 }}
spec:
  {{- /* Neither a lone replica nor a broken one may block the drain of a node. */}}
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {{- include "okra.selector" . | nindent 6 }}
{{- end }}
