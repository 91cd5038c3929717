# The broker's store is disposable: the coordinator puts back whatever a new pod lacks.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: broker
spec:
  replicas: 1
  strategy: {type: Recreate} # two brokers would split the cluster
  selector:
    matchLabels: {app: fissure, role: broker}
  template:
    metadata:
      labels: {app: fissure, role: broker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: broker
          image: fissure
          args: [broker, --listen, "0.0.0.0:4222", --data, /data]
          env:
            - name: FISSURE_TOKEN
              valueFrom:
                secretKeyRef: {name: fissure, key: token}
            - {name: FISSURE_LOG_FORMAT, value: json}
          ports:
            - {name: nats, containerPort: 4222}
          readinessProbe:
            exec:
              command: [/fissure, health]
            timeoutSeconds: 10
          resources:
            requests: {cpu: 500m, memory: 512Mi}
          volumeMounts:
            - {name: data, mountPath: /data}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
      volumes:
        - {name: data, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: broker
spec:
  selector: {app: fissure, role: broker}
  ports:
    - {name: nats, port: 4222}
