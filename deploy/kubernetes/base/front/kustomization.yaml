apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [front.yaml]
labels:
  - pairs: {app.kubernetes.io/name: airledger, app.kubernetes.io/component: front}
    includeSelectors: true
configMapGenerator:
  - name: airledger-front
    files: [envoy.yaml]
