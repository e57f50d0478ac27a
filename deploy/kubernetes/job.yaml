# Plans one portfolio on the cluster, and prints the result to the pod's log.
#   kubectl -n tstar create configmap portfolio --from-file=examples/portfolio.json
#   kubectl apply -f deploy/kubernetes/job.yaml
apiVersion: batch/v1
kind: Job
metadata:
  name: plan-portfolio
  namespace: tstar
spec:
  backoffLimit: 10
  podFailurePolicy:
    rules:
      # An eviction is no failure of the Job, whatever status the pod ends with.
      - action: Ignore
        onPodConditions: [{type: DisruptionTarget, status: "True"}]
      # Bad input, or a promise that cannot be kept: another try would end the same way.
      - action: FailJob
        onExitCodes: {operator: In, values: [2, 3]}
  template:
    metadata:
      labels: {tstar/client: "true"}
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: plan
          image: tstar:local
          args:
            - plan
            - /input/portfolio.json
            - --json
            - --server=tstar:7440
            - --tls-ca=/secrets/client/ca.crt
            - --token-file=/secrets/client/token
            # Every pod of this Job has the same, so one that takes another's place picks its job up.
            - --request-id=$(JOB_UID)
          env:
            - name: JOB_UID
              valueFrom:
                fieldRef: {fieldPath: "metadata.labels['batch.kubernetes.io/controller-uid']"}
          resources:
            requests: {cpu: 100m, memory: 256Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: input, mountPath: /input, readOnly: true}
            - {name: client, mountPath: /secrets/client, readOnly: true}
      volumes:
        - name: input
          configMap: {name: portfolio}
        - name: client
          secret: {secretName: tstar-client}
