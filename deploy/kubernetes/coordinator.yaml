# A StatefulSet never runs two coordinators at once, and keeps their volume of jobs.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: coordinator
spec:
  replicas: 1
  serviceName: coordinator
  selector:
    matchLabels: {app: fissure, role: coordinator}
  template:
    metadata:
      labels: {app: fissure, role: coordinator}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      terminationGracePeriodSeconds: 60 # for the last checkpoints
      containers:
        - name: coordinator
          image: fissure
          args: [coordinator, --server, "nats://broker:4222", --http, "0.0.0.0:4280", --data, /data/fissure]
          env:
            - name: FISSURE_TOKEN
              valueFrom:
                secretKeyRef: {name: fissure, key: token}
            - {name: FISSURE_LOG_FORMAT, value: json}
            - name: FISSURE_HTTP_TOKEN
              valueFrom:
                secretKeyRef: {name: fissure, key: http-token}
          ports:
            - {name: http, containerPort: 4280}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 10
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 10
          resources:
            requests: {cpu: "1", memory: 2Gi}
          volumeMounts:
            - {name: data, mountPath: /data}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: coordinator
spec:
  selector: {app: fissure, role: coordinator}
  publishNotReadyAddresses: true # the page says why it is not ready, and the autoscaler still needs the backlog
  ports:
    - {name: http, port: 4280}
