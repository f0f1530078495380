apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../service]
nameSuffix: -inventory
labels:
  - pairs: {app.kubernetes.io/component: inventory}
    includeSelectors: true
patches:
  - target: {kind: Deployment}
    patch: |-
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: inventory}
      - op: add
        path: /spec/template/spec/containers/0/env
        value:
          - name: AIRLEDGER_DATABASE_URL
            valueFrom: {secretKeyRef: {name: airledger-database, key: url}}
  - target: {kind: HorizontalPodAutoscaler} # 17 connections a replica, of PostgreSQL's default 100
    patch: |-
      - {op: replace, path: /spec/maxReplicas, value: 4}
