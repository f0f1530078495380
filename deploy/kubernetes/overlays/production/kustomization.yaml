# Copy this folder, and set your own image, namespace and settings.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: airledger
resources: [../../base]
images:
  - {name: airledger, newName: registry.example.com/airledger, newTag: 0.1.0}
configMapGenerator:
  - name: airledger-settings
    behavior: merge
    literals: [AIRLEDGER_LOG_LEVEL=info]
patches:
  - target: {kind: Service, labelSelector: app.kubernetes.io/component=front}
    patch: |-
      - {op: add, path: /spec/type, value: LoadBalancer}
