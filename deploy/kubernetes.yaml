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
      enableServiceLinks: false
      affinity:
        podAntiAffinity: # Two on one machine would take the majority with them. This needs three.
          requiredDuringSchedulingIgnoredDuringExecution:
            - labelSelector: {matchLabels: {app: virga-zookeeper}}
              topologyKey: kubernetes.io/hostname
      securityContext: {fsGroup: 10001}
      containers:
        - name: zookeeper
          image: virga:local
          command: [bash, -c, 'exec virga zookeeper --id $(( ${HOSTNAME##*-} + 1 ))']
          env:
            - {name: VIRGA_ENSEMBLE, value: "zookeeper-0.zookeeper,zookeeper-1.zookeeper,zookeeper-2.zookeeper"}
            - {name: VIRGA_DATA_DIR, value: /data/zookeeper}
          resources: {requests: {memory: 256Mi}, limits: {memory: 1Gi}}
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
      affinity:
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                labelSelector: {matchLabels: {app: virga-node}}
                topologyKey: kubernetes.io/hostname
      containers:
        - name: node
          image: virga:local
          args: [node, -m, 1g]
          envFrom: [{configMapRef: {name: virga}}]
          resources: {requests: {memory: 1400Mi}, limits: {memory: 2Gi}}
          livenessProbe: {httpGet: {path: /healthz, port: 8080}, initialDelaySeconds: 20}
          readinessProbe: {httpGet: {path: /readyz, port: 8080}, periodSeconds: 2}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: virga-router}
spec:
  replicas: 2
  strategy: {rollingUpdate: {maxSurge: 1, maxUnavailable: 0}}
  selector: {matchLabels: {app: virga-router}}
  template:
    metadata: {labels: {app: virga-router}}
    spec:
      enableServiceLinks: false
      terminationGracePeriodSeconds: 20 # The stop delay, and then the requests in flight.
      affinity:
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                labelSelector: {matchLabels: {app: virga-router}}
                topologyKey: kubernetes.io/hostname
      containers:
        - name: router
          image: virga:local
          args: [router, --stop-delay, 5s] # Until no machine sends it new connections.
          envFrom: [{configMapRef: {name: virga}}]
          # The heap may grow to 1 GB, and the sockets' buffers and the JVM itself come on top.
          resources: {requests: {memory: 512Mi}, limits: {memory: 2Gi}}
          livenessProbe: {httpGet: {path: /healthz, port: 8080}, initialDelaySeconds: 20}
          readinessProbe: {httpGet: {path: /readyz, port: 8080}, periodSeconds: 2}
---
apiVersion: v1
kind: Service
metadata: {name: virga}
spec:
  selector: {app: virga-router}
  ports: [{name: cache, port: 11211}]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: virga-zookeeper}
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app: virga-zookeeper}}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: virga-node}
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app: virga-node}}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: virga-router}
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app: virga-router}}
