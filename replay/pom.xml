<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.lowtide</groupId>
    <artifactId>lowtide</artifactId>
    <version>0.4.0</version>
  </parent>
  <artifactId>lowtide-replay</artifactId>
  <description>Trace readers, synthetic workloads, the simulated cluster, experiments and reports.</description>

  <properties>
    <!-- The simulations need the optimising compiler. With less inlining it is done sooner. -->
    <tests.compiler>-XX:FreqInlineSize=100 -XX:InlineSmallCode=1000</tests.compiler>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.lowtide</groupId>
      <artifactId>lowtide-producers</artifactId>
    </dependency>
    <dependency>
      <groupId>io.lowtide</groupId>
      <artifactId>lowtide-streams-leader</artifactId>
    </dependency>
    <dependency>
      <groupId>io.lowtide</groupId>
      <artifactId>lowtide-console</artifactId>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-simple</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.dhatim</groupId>
      <artifactId>fastexcel</artifactId>
      <version>0.20.2</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>build-helper-maven-plugin</artifactId>
      </plugin>
    </plugins>
  </build>
</project>
