apiVersion: v1
kind: Service
metadata:
  name: airledger
spec:
  clusterIP: None # the name gives every ready pod, so callers balance each call and not each connection
  selector: {app.kubernetes.io/name: airledger}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
