# KEDA scales the workers on the CPU time left in all jobs. Its JetStream scaler would not do:
# the queue holds only a few tasks for each worker, however large the job.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: worker
spec:
  scaleTargetRef:
    name: worker
  minReplicaCount: 0
  maxReplicaCount: 50
  pollingInterval: 5
  cooldownPeriod: 120
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        # The backlog shrinks as a job nears its end; workers that left at once would drag that end out.
        scaleDown:
          stabilizationWindowSeconds: 180
  triggers:
    - type: metrics-api
      metadata:
        url: http://coordinator.fissure.svc:4280/api/backlog
        valueLocation: remaining_seconds
        targetValue: "480" # one worker of four slots for each two minutes of work
        activationTargetValue: "0"
        authMode: bearer
      authenticationRef:
        name: coordinator
---
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: coordinator
spec:
  secretTargetRef:
    - {parameter: token, name: fissure, key: http-token}
