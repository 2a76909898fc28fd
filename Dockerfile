# Packs the archive that `mvn package` makes. The base needs only Java 17 or later, sh and bash.
ARG BASE_IMAGE=eclipse-temurin:21-jre
FROM ${BASE_IMAGE}

ADD dist/target/virga-*.tar.gz /opt/
RUN mv /opt/virga-* /opt/virga \
 && mkdir -p /data /usr/local/bin \
 && chown 10001:10001 /data \
 && ln -s /opt/virga/bin/virga /usr/local/bin/virga \
 && /opt/virga/bin/virga prepare
COPY deploy/healthcheck /opt/virga/bin/

ENV PATH=/opt/virga/bin:${PATH} \
    HOME=/data \
    VIRGA_LISTEN=0.0.0.0 \
    VIRGA_HTTP_PORT=8080
USER 10001:10001
WORKDIR /data
EXPOSE 11211 8080 2181

HEALTHCHECK --interval=3s --timeout=3s --start-period=60s CMD ["bash", "/opt/virga/bin/healthcheck"]

# The launcher sizes the JVM from -m, and execs it, so that signals reach the server.
ENTRYPOINT ["virga"]
CMD ["node"]
