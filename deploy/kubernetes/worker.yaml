# Workers keep nothing, so they suit spot nodes. The autoscaler sets their number.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: worker
spec:
  selector:
    matchLabels: {app: fissure, role: worker}
  template:
    metadata:
      labels: {app: fissure, role: worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: fissure
          args: [worker, --server, "nats://broker:4222", --slots, "4"]
          env:
            - name: FISSURE_TOKEN
              valueFrom:
                secretKeyRef: {name: fissure, key: token}
            - {name: FISSURE_LOG_FORMAT, value: json}
          resources:
            requests: {cpu: "4", memory: 2Gi} # one CPU for each slot
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
