apiVersion: apps/v1
kind: Deployment
metadata:
  name: airledger-front
spec:
  replicas: 2
  template:
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: envoy
          image: envoyproxy/envoy:v1.40.2
          command: [envoy]
          args: [--config-path, /etc/envoy/envoy.yaml, --concurrency, "2", --disable-hot-restart]
          ports:
            - {name: grpc, containerPort: 8443}
          readinessProbe:
            tcpSocket: {port: grpc}
          lifecycle:
            preStop:
              exec: {command: [sleep, "20"]}
          resources:
            requests: {cpu: 100m, memory: 128Mi}
            limits: {cpu: "1", memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/envoy, readOnly: true}
            - {name: tls, mountPath: /etc/airledger/tls, readOnly: true}
            - {name: public, mountPath: /etc/airledger/public, readOnly: true}
      volumes:
        - name: config
          configMap: {name: airledger-front}
        - name: tls
          secret: {secretName: airledger-tls, defaultMode: 0440}
        - name: public
          secret: {secretName: airledger-public-tls, defaultMode: 0440}
---
apiVersion: v1
kind: Service
metadata:
  name: airledger
spec:
  ports:
    - {name: grpc, port: 443, targetPort: grpc}
