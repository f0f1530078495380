apiVersion: apps/v1
kind: Deployment
metadata:
  name: airledger
spec:
  # The autoscaler sets the number of replicas: two or more.
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app.kubernetes.io/name: airledger}
  template:
    metadata:
      labels: {app.kubernetes.io/name: airledger}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9464"}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 40 # the pause before SIGTERM, then AIRLEDGER_DRAIN_SECONDS
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: airledger}
      containers:
        - name: airledger
          image: airledger:0.1.0
          args: [serve]
          envFrom:
            - configMapRef: {name: airledger-settings}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: health, containerPort: 50052}
            - {name: metrics, containerPort: 9464}
          startupProbe:
            grpc: {port: 50052, service: liveness}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            grpc: {port: 50052, service: liveness}
            timeoutSeconds: 10
            failureThreshold: 6
          readinessProbe:
            grpc: {port: 50052}
            periodSeconds: 5
            timeoutSeconds: 5
          lifecycle:
            preStop: # lets DNS forget the pod before it stops taking calls
              exec: {command: [sleep, "5"]}
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tls, mountPath: /etc/airledger/tls, readOnly: true}
            - {name: token, mountPath: /etc/airledger/token, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tls
          secret: {secretName: airledger-tls, defaultMode: 0440}
        - name: token
          secret: {secretName: airledger-token-keys, defaultMode: 0440}
        - name: tmp
          emptyDir: {sizeLimit: 6Gi} # a fleet's hours wait here, up to 4,000 MB a call
