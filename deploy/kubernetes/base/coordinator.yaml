apiVersion: v1
kind: Service
metadata:
  name: tstar
spec:
  selector: {app: tstar-coordinator}
  ports:
    - {name: grpc, port: 7440, targetPort: grpc}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tstar-coordinator
spec:
  replicas: 2
  selector:
    matchLabels: {app: tstar-coordinator}
  template:
    metadata:
      labels: {app: tstar-coordinator}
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
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: tstar-coordinator}
      containers:
        - name: coordinator
          image: tstar
          args:
            - coordinator
            - --listen=:7440
            - --health-listen=:7441
            - --metrics-listen=:7442
            - --tls-cert=/secrets/tls/tls.crt
            - --tls-key=/secrets/tls/tls.key
            - --tls-ca=/secrets/tls/ca.crt
            - --token-file=/secrets/client/token
            - --callers-file=/secrets/callers/callers
            # Workers are called by their pods' addresses, which no certificate can list.
            - --tls-worker-name=tstar-worker
            - --etcd=https://tstar-etcd-0.tstar-etcd:2379,https://tstar-etcd-1.tstar-etcd:2379,https://tstar-etcd-2.tstar-etcd:2379
            - --etcd-ca=/secrets/etcd/ca.crt
            - --etcd-cert=/secrets/etcd/tls.crt
            - --etcd-key=/secrets/etcd/tls.key
          env:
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
            requests: {cpu: "1", memory: 3Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tls, mountPath: /secrets/tls, readOnly: true}
            - {name: client, mountPath: /secrets/client, readOnly: true}
            - {name: callers, mountPath: /secrets/callers, readOnly: true}
            - {name: etcd, mountPath: /secrets/etcd, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: tstar-coordinator-tls}
        - name: client
          secret: {secretName: tstar-client}
        - name: callers
          secret: {secretName: tstar-callers}
        - name: etcd
          secret: {secretName: tstar-etcd-client-tls}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tstar-coordinator
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: tstar-coordinator}
