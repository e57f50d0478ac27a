# The Secrets come from ../make-secrets.sh, or from any issuer that fills the same names and keys.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: tstar
labels:
  - pairs:
      app.kubernetes.io/name: tstar
    includeTemplates: true
resources:
  - namespace.yaml
  - etcd.yaml
  - coordinator.yaml
  - worker.yaml
  - network.yaml
# Add newName to each, for where you have pushed it.
images:
  - name: tstar
    newTag: local
  - name: tstar-etcd
    newTag: local
