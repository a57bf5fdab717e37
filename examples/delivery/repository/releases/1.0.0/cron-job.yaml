# Delivered to every cluster, and suspended in all but the one that the Cell `web` has made active.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: invoices
  labels:
    okra.mumo.co/active-only: web
spec:
  schedule: '*/5 * * * *'
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      activeDeadlineSeconds: 240 # a handover waits for a running Job
      template:
        spec:
          restartPolicy: Never
          containers:
            - name: invoices
              image: registry.example.com/web:1.0.0 # Change
              args: [send-invoices]
