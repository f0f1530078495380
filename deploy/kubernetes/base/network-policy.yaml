# Nothing in or out but metrics, DNS, and the calls that the policies below let in.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: airledger-default
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: airledger}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
      ports: [{port: 9464}]
  egress:
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    - to:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: airledger}
      ports: [{port: 50051}]
---
# Who may call the inventory service.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: airledger-inventory
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: airledger}
    matchExpressions:
      - {key: app.kubernetes.io/component, operator: In, values: [inventory]}
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: airledger}
            matchExpressions:
              - {key: app.kubernetes.io/component, operator: In, values: [calculation, reporting, gateway, front]}
      ports: [{port: 50051}]
---
# Who may call the calculation service.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: airledger-calculation
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: airledger}
    matchExpressions:
      - {key: app.kubernetes.io/component, operator: In, values: [calculation]}
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: airledger}
            matchExpressions:
              - {key: app.kubernetes.io/component, operator: In, values: [reporting, gateway, front]}
      ports: [{port: 50051}]
---
# Who may call the reporting service.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: airledger-reporting
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: airledger}
    matchExpressions:
      - {key: app.kubernetes.io/component, operator: In, values: [reporting]}
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: airledger}
            matchExpressions:
              - {key: app.kubernetes.io/component, operator: In, values: [gateway, front]}
      ports: [{port: 50051}]
---
# Who may call the gateway service.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: airledger-gateway
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: airledger}
    matchExpressions:
      - {key: app.kubernetes.io/component, operator: In, values: [gateway]}
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: airledger}
            matchExpressions:
              - {key: app.kubernetes.io/component, operator: In, values: [front]}
      ports: [{port: 50051}]
---
# The one public port.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: airledger-front
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: airledger}
    matchExpressions:
      - {key: app.kubernetes.io/component, operator: In, values: [front]}
  ingress:
    - ports: [{port: 8443}]
---
# Only these reach PostgreSQL.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: airledger-database
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: airledger}
    matchExpressions:
      - {key: app.kubernetes.io/component, operator: In, values: [inventory, migrate]}
  policyTypes: [Egress]
  egress:
    - ports: [{port: 5432}]
