apiVersion: v1
kind: Namespace
metadata:
  name: tstar
  labels:
    pod-security.kubernetes.io/enforce: restricted
