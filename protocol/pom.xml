<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.virga</groupId>
    <artifactId>virga</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>virga-protocol</artifactId>
  <description>The wire codecs: bytes to commands, results to bytes, and back for the router.</description>

  <dependencies>
    <dependency>
      <groupId>dev.virga</groupId>
      <artifactId>virga-engine</artifactId>
    </dependency>
  </dependencies>
</project>
