# Scales workers on the backlog, down to none. It needs KEDA, and a Prometheus that scrapes the coordinators.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: tstar
resources:
  - ../base
  - scaledobject.yaml
patches:
  # KEDA makes its own autoscaler, and two would fight.
  - patch: |-
      $patch: delete
      apiVersion: autoscaling/v2
      kind: HorizontalPodAutoscaler
      metadata: {name: tstar-worker, namespace: tstar}
