apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [inventory, calculation, reporting, gateway, front, migrate.yaml, network-policy.yaml]
labels:
  - pairs: {app.kubernetes.io/name: airledger}
    includeTemplates: true
configMapGenerator:
  - name: airledger-settings
    envs: [settings.env]
