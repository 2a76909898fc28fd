# An example: three ZooKeeper servers, three nodes and two routers. Clients use virga:11211.
# Checked only for being valid YAML; it has not been applied to a cluster.
# Push the image that the Dockerfile builds, and put its name in place of virga:local.
apiVersion: v1
kind: ConfigMap
metadata: {name: virga}
data:
  VIRGA_ZOOKEEPER: zookeeper-0.zookeeper:2181,zookeeper-1.zookeeper:2181,zookeeper-2.zookeeper:2181
  VIRGA_SERVICE: dev
---
apiVersion: v1
kind: Service
metadata: {name: zookeeper}
spec:
  clusterIP: None
  publishNotReadyAddresses: true # The servers must find each other to become ready.
  selector: {app: virga-zookeeper}
  ports: [{name: client, port: 2181}]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: zookeeper}
spec:
  serviceName: zookeeper
  replicas: 3
  podManagementPolicy: Parallel
  selector: {matchLabels: {app: virga-zookeeper}}
  template:
    metadata: {labels: {app: virga-zookeeper}}
    spec:
      enableServiceLinks: false # They would set VIRGA_PORT.
      securityContext: {fsGroup: 10001}
      containers:
        - name: zookeeper
          image: virga:local
          command: [bash, -c, 'exec virga zookeeper --id $(( ${HOSTNAME##*-} + 1 ))']
          env:
            - {name: VIRGA_ENSEMBLE, value: "zookeeper-0.zookeeper,zookeeper-1.zookeeper,zookeeper-2.zookeeper"}
            - {name: VIRGA_DATA_DIR, value: /data/zookeeper}
          readinessProbe: {exec: {command: [bash, /opt/virga/bin/healthcheck]}, timeoutSeconds: 3}
          volumeMounts: [{name: data, mountPath: /data}]
  volumeClaimTemplates:
    - metadata: {name: data}
      spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 1Gi}}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: virga-node}
spec:
  replicas: 3
  strategy: {rollingUpdate: {maxSurge: 1, maxUnavailable: 0}}
  selector: {matchLabels: {app: virga-node}}
  template:
    metadata: {labels: {app: virga-node}}
    spec:
      enableServiceLinks: false
      terminationGracePeriodSeconds: 25 # A node hands its items over for up to 20 s.
      containers:
        - name: node
          image: virga:local
          args: [node, -m, "1024"]
          envFrom: [{configMapRef: {name: virga}}]
          resources: {requests: {memory: 1400Mi}, limits: {memory: 1600Mi}}
          livenessProbe: {httpGet: {path: /healthz, port: 8080}, initialDelaySeconds: 20}
          readinessProbe: {httpGet: {path: /readyz, port: 8080}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: virga-router}
spec:
  replicas: 2
  selector: {matchLabels: {app: virga-router}}
  template:
    metadata: {labels: {app: virga-router}}
    spec:
      enableServiceLinks: false
      containers:
        - name: router
          image: virga:local
          args: [router]
          envFrom: [{configMapRef: {name: virga}}]
          resources: {requests: {memory: 256Mi}, limits: {memory: 1Gi}}
          livenessProbe: {httpGet: {path: /healthz, port: 8080}, initialDelaySeconds: 20}
          readinessProbe: {httpGet: {path: /readyz, port: 8080}}
---
apiVersion: v1
kind: Service
metadata: {name: virga}
spec:
  selector: {app: virga-router}
  ports: [{name: cache, port: 11211}]
