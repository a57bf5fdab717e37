apiVersion: v1
kind: Service
metadata:
  name: {{ include "okra.shortName" (list . "metrics") }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "okra.labels" . | nindent 4 }}
spec:
  type: {{ .Values.service.type }}
  selector: {{- include "okra.selector" . | nindent 4 }}
  ports:
    - { name: metrics, port: {{ .Values.service.port }}, targetPort: metrics, appProtocol: http }
