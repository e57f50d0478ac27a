apiVersion: v1
kind: Service
metadata:
  name: tstar-etcd
spec:
  clusterIP: None
  # Members must find each other before any of them can be ready.
  publishNotReadyAddresses: true
  selector: {app: tstar-etcd}
  ports:
    - {name: client, port: 2379, targetPort: client}
    - {name: peer, port: 2380, targetPort: peer}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: tstar-etcd
spec:
  serviceName: tstar-etcd
  replicas: 3
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app: tstar-etcd}
  template:
    metadata:
      labels: {app: tstar-etcd}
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
            matchLabels: {app: tstar-etcd}
      containers:
        - name: etcd
          image: tstar-etcd
          command: [/usr/local/bin/etcd]
          args:
            - --name=$(POD_NAME)
            - --data-dir=/data/etcd
            - --listen-client-urls=https://0.0.0.0:2379
            - --advertise-client-urls=https://$(POD_NAME).tstar-etcd:2379
            - --listen-peer-urls=https://0.0.0.0:2380
            - --initial-advertise-peer-urls=https://$(POD_NAME).tstar-etcd:2380
            - --initial-cluster=tstar-etcd-0=https://tstar-etcd-0.tstar-etcd:2380,tstar-etcd-1=https://tstar-etcd-1.tstar-etcd:2380,tstar-etcd-2=https://tstar-etcd-2.tstar-etcd:2380
            - --listen-metrics-urls=http://0.0.0.0:2381
            - --client-cert-auth
            - --cert-file=/secrets/tls/tls.crt
            - --key-file=/secrets/tls/tls.key
            - --trusted-ca-file=/secrets/tls/ca.crt
            - --peer-client-cert-auth
            - --peer-cert-file=/secrets/tls/tls.crt
            - --peer-key-file=/secrets/tls/tls.key
            - --peer-trusted-ca-file=/secrets/tls/ca.crt
            # Entries of 1 MiB make etcd's default log in memory far too long.
            - --snapshot-count=500
            - --snapshot-catchup-entries=100
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
          ports:
            - {name: client, containerPort: 2379}
            - {name: peer, containerPort: 2380}
            - {name: metrics, containerPort: 2381}
          readinessProbe:
            httpGet: {path: /readyz, port: 2381}
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /livez, port: 2381}
            initialDelaySeconds: 60
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: {cpu: 500m, memory: 1Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: tls, mountPath: /secrets/tls, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: tstar-etcd-tls}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          # The quota of 2 GiB, a copy while defragmenting, and the log.
          requests: {storage: 8Gi}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tstar-etcd
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: tstar-etcd}
