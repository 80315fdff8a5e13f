<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.lowtide</groupId>
    <artifactId>lowtide</artifactId>
    <version>0.4.0</version>
  </parent>
  <artifactId>lowtide-model</artifactId>
  <description>The arithmetic: regions, power curves, efficiency, demand windows and classes.</description>
  <dependencies>
    <dependency>
      <groupId>org.hipparchus</groupId>
      <artifactId>hipparchus-core</artifactId>
      <version>4.1</version>
    </dependency>
  </dependencies>
</project>
