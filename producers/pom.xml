<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.lowtide</groupId>
    <artifactId>lowtide</artifactId>
    <version>0.4.0</version>
  </parent>
  <artifactId>lowtide-producers</artifactId>
  <description>The Server Application Manager, and the agent that observes and acts through a platform.</description>
  <dependencies>
    <dependency>
      <groupId>io.lowtide</groupId>
      <artifactId>lowtide-platforms</artifactId>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-simple</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
