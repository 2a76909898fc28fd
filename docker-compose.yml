# Three ZooKeeper servers, three nodes with one replica, and a router. Run `mvn package` first.
#   docker compose up -d --build
#   docker compose up -d --scale node=5 --no-recreate
#   docker compose exec router virga admin status

x-virga: &virga
  image: virga:local
  restart: unless-stopped

x-member: &member
  <<: *virga
  environment:
    VIRGA_ZOOKEEPER: zookeeper1:2181,zookeeper2:2181,zookeeper3:2181
    VIRGA_SERVICE: dev
  depends_on: [zookeeper1, zookeeper2, zookeeper3]

x-zookeeper: &zookeeper
  <<: *virga
  environment:
    VIRGA_ENSEMBLE: zookeeper1,zookeeper2,zookeeper3
    VIRGA_DATA_DIR: /data/zookeeper

services:
  zookeeper1:
    <<: *zookeeper
    # The one image is built here, and every service uses it.
    build:
      context: .
      args:
        BASE_IMAGE: ${VIRGA_BASE_IMAGE:-eclipse-temurin:21-jre}
    command: zookeeper --id 1
    volumes: ["zookeeper1:/data"]

  zookeeper2:
    <<: *zookeeper
    command: zookeeper --id 2
    volumes: ["zookeeper2:/data"]
    depends_on: [zookeeper1]

  zookeeper3:
    <<: *zookeeper
    command: zookeeper --id 3
    volumes: ["zookeeper3:/data"]
    depends_on: [zookeeper1]

  node:
    <<: *member
    command: node -m 256 -g 16
    deploy:
      replicas: 3
    # A node that is stopped hands its items over for up to 20 s.
    stop_grace_period: 25s

  # Runs once.
  settings:
    <<: *member
    command: admin replicas 1 --yes --timeout 60s
    restart: on-failure

  router:
    <<: *member
    command: router --node-timeout ${VIRGA_NODE_TIMEOUT:-700ms}
    # A router that is stopped serves on for up to 5 s, and then ends the requests in flight.
    stop_grace_period: 15s
    ports:
      - 127.0.0.1:11211:11211
      - 127.0.0.1:${VIRGA_STATUS_PORT:-8211}:8080

volumes:
  zookeeper1:
  zookeeper2:
  zookeeper3:
