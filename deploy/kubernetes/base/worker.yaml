apiVersion: apps/v1
kind: Deployment
metadata:
  name: tstar-worker
spec:
  # The autoscaler sets replicas.
  selector:
    matchLabels: {app: tstar-worker}
  template:
    metadata:
      labels: {app: tstar-worker}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "7442"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      # Longer than --drain.
      terminationGracePeriodSeconds: 30
      containers:
        - name: worker
          image: tstar
          args:
            - worker
            - --listen=:7440
            - --health-listen=:7441
            - --metrics-listen=:7442
            - --threads=$(CPUS)
            - --drain=20s
            - --tls-cert=/secrets/tls/tls.crt
            - --tls-key=/secrets/tls/tls.key
            - --tls-client-ca=/secrets/tls/ca.crt
            - --etcd=https://tstar-etcd-0.tstar-etcd:2379,https://tstar-etcd-1.tstar-etcd:2379,https://tstar-etcd-2.tstar-etcd:2379
            - --etcd-ca=/secrets/etcd/ca.crt
            - --etcd-cert=/secrets/etcd/tls.crt
            - --etcd-key=/secrets/etcd/tls.key
          env:
            # With no limit on CPU, Go would take the node's cores for the pod's.
            - name: CPUS
              valueFrom:
                resourceFieldRef: {resource: requests.cpu}
            - name: GOMEMLIMIT
              valueFrom:
                resourceFieldRef: {resource: requests.memory}
          ports:
            - {name: grpc, containerPort: 7440}
            - {name: health, containerPort: 7441}
            - {name: metrics, containerPort: 7442}
          readinessProbe:
            grpc: {port: 7441}
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            grpc: {port: 7441, service: liveness}
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: {cpu: "2", memory: 3Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tls, mountPath: /secrets/tls, readOnly: true}
            - {name: etcd, mountPath: /secrets/etcd, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: tstar-worker-tls}
        - name: etcd
          secret: {secretName: tstar-etcd-client-tls}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tstar-worker
spec:
  maxUnavailable: 50%
  selector:
    matchLabels: {app: tstar-worker}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: tstar-worker
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: tstar-worker}
  minReplicas: 1
  maxReplicas: 50
  # A busy worker is at 100%, so this doubles the workers for as long as they are all busy.
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 50}
