{{/* What okrad's pods and the CRD Job's pod have in common. */}}

{{- define "okra.image" -}}
{{- $tag := .Values.image.tag | default .Chart.AppVersion }}
{{- /* Helm reads a number in a values file as a float, and would print a long one with an exponent. */}}
{{- .Values.image.repository }}:{{ kindIs "string" $tag | ternary $tag (int64 $tag) }}
{{- with .Values.image.digest }}@{{ . }}{{ end }}
{{- end }}

{{- define "okra.container" -}}
image: {{ include "okra.image" . | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
securityContext: {{- toYaml .Values.securityContext | nindent 2 }}
{{- /* Not a default in values.yaml, where it would be merged with a user's lower limits. */}}
resources: {{- .Values.resources | default (dict "requests" (dict "cpu" "100m" "memory" "256Mi")) | toYaml | nindent 2 }}
{{- end }}

{{- define "okra.pod" -}}
automountServiceAccountToken: true
enableServiceLinks: false
securityContext: {{- toYaml .Values.podSecurityContext | nindent 2 }}
{{- range $field := list "imagePullSecrets" "priorityClassName" "nodeSelector" "tolerations" }}
{{- with get $.Values $field }}
{{ dict $field . | toYaml }}
{{- end }}
{{- end }}
{{- end }}
