<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.lowtide</groupId>
    <artifactId>lowtide</artifactId>
    <version>0.4.0</version>
  </parent>
  <artifactId>lowtide-config</artifactId>
  <description>Reads what users write: settings, inventories, tables and text.</description>
  <dependencies>
    <dependency>
      <groupId>io.lowtide</groupId>
      <artifactId>lowtide-schemas</artifactId>
    </dependency>
    <dependency>
      <groupId>io.lowtide</groupId>
      <artifactId>lowtide-model</artifactId>
    </dependency>
    <dependency>
      <groupId>de.siegmar</groupId>
      <artifactId>fastcsv</artifactId>
      <version>4.1.0</version>
    </dependency>
    <dependency>
      <groupId>org.dhatim</groupId>
      <artifactId>fastexcel-reader</artifactId>
      <version>0.20.2</version>
    </dependency>
    <dependency>
      <groupId>com.fasterxml.jackson.dataformat</groupId>
      <artifactId>jackson-dataformat-yaml</artifactId>
    </dependency>
  </dependencies>
</project>
