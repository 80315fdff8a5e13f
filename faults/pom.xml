<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.lowtide</groupId>
    <artifactId>lowtide</artifactId>
    <version>0.4.0</version>
  </parent>
  <artifactId>lowtide-faults</artifactId>
  <description>Only tests: seeded simulations of the leader and the agent under faults. No module waits for them.</description>

  <properties>
    <!-- The simulations need the optimising compiler. With less inlining it is done sooner. -->
    <tests.compiler>-XX:FreqInlineSize=100 -XX:InlineSmallCode=1000</tests.compiler>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.lowtide</groupId>
      <artifactId>lowtide-producers</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.lowtide</groupId>
      <artifactId>lowtide-streams-leader</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-simple</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>build-helper-maven-plugin</artifactId>
        <configuration>
          <sources combine.children="append">
            <source>${project.basedir}/../platforms/src/test/java/io/lowtide/platform/fake</source>
          </sources>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <skipIfEmpty>true</skipIfEmpty>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
