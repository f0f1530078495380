apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: airledger
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: airledger}
  minReplicas: 2
  maxReplicas: 8
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 120} # of half a core: a Python process fills about one
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: airledger
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: airledger}
