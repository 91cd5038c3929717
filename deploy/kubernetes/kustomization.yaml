# A fissure cluster whose workers scale with the work left, from none. docs/deploy.md has the steps.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: fissure
resources:
  - broker.yaml
  - coordinator.yaml
  - worker.yaml
  - autoscaler.yaml # needs KEDA; without it, leave this out and use kubectl scale
images:
  - name: fissure
    newName: fissure # where you pushed the image
    newTag: local
