apiVersion: batch/v1
kind: Job
metadata:
  name: airledger-migrate
spec:
  backoffLimit: 6
  ttlSecondsAfterFinished: 300 # a job cannot be changed, so it makes way for the next release's
  template:
    metadata:
      labels: {app.kubernetes.io/component: migrate}
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: airledger
          image: airledger:0.1.0
          args: [migrate]
          env:
            - name: AIRLEDGER_DATABASE_URL
              valueFrom: {secretKeyRef: {name: airledger-database, key: url}}
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {cpu: "1", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
