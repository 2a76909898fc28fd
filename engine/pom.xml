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

  <artifactId>virga-engine</artifactId>
  <description>Items, collections, memory, eviction and expiry. Usable in-process.</description>

  <properties>
    <forkCount>2</forkCount>
  </properties>

  <profiles>
    <!-- All the tests, under the optimising compiler: reads without locks must survive what it reorders. -->
    <profile>
      <id>faults</id>
      <properties>
        <argLine>-XX:+UseSerialGC -Xms256m</argLine>
        <forkCount>1</forkCount>
      </properties>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-surefire-plugin</artifactId>
            <configuration>
              <groups combine.self="override"/>
            </configuration>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
