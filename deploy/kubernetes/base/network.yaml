# The cluster's pods may look up names, and otherwise talk only as the policies below allow.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: tstar-closed
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: tstar}
  policyTypes: [Ingress, Egress]
  ingress:
    # Metrics, for a namespace labelled tstar/metrics=true.
    - from:
        - namespaceSelector:
            matchLabels: {tstar/metrics: "true"}
      ports: [{port: metrics}]
  egress:
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    - to:
        - podSelector:
            matchLabels: {app: tstar-etcd}
      ports: [{port: 2379}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: tstar-coordinator
spec:
  podSelector:
    matchLabels: {app: tstar-coordinator}
  policyTypes: [Ingress, Egress]
  ingress:
    # Clients: pods labelled tstar/client=true, in any namespace.
    - from:
        - namespaceSelector: {}
          podSelector:
            matchLabels: {tstar/client: "true"}
      ports: [{port: 7440}]
  egress:
    - to:
        - podSelector:
            matchLabels: {app: tstar-worker}
      ports: [{port: 7440}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: tstar-worker
spec:
  podSelector:
    matchLabels: {app: tstar-worker}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: tstar-coordinator}
      ports: [{port: 7440}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: tstar-etcd
spec:
  podSelector:
    matchLabels: {app: tstar-etcd}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: tstar}
      ports: [{port: 2379}]
    - from: &peers
        - podSelector:
            matchLabels: {app: tstar-etcd}
      ports: [{port: 2380}]
  egress:
    - to: *peers
      ports: [{port: 2380}]
