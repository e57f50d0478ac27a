apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: tstar-worker
spec:
  scaleTargetRef:
    name: tstar-worker
  minReplicaCount: 0
  maxReplicaCount: 200
  pollingInterval: 10
  cooldownPeriod: 300
  # While Prometheus fails or has no backlog to tell, jobs still have workers.
  fallback:
    failureThreshold: 3
    replicas: 2
  triggers:
    - type: prometheus
      metricType: AverageValue
      metadata:
        # Change this to your Prometheus.
        serverAddress: http://prometheus.monitoring.svc:9090
        # The backlog falls to nothing at the end of each round of a search.
        query: max(max_over_time(tstar_backlog{namespace="tstar"}[1m]))
        # A worker's threads.
        threshold: "2"
        # An empty reply means that no coordinator is scraped, not that there is no work.
        ignoreNullValues: "false"
