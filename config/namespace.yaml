apiVersion: v1
kind: Namespace
metadata:
  name: okra
  labels:
    pod-security.kubernetes.io/enforce: restricted
