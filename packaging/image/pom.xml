<?xml version="1.0" encoding="UTF-8"?>
<!-- Jib's settings for the script "build" beside this file. It is no module, so Lowtide's own build needs no registry. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>io.lowtide</groupId>
  <artifactId>lowtide-image</artifactId>
  <version>1</version>

  <build>
    <directory>${work}</directory>
    <plugins>
      <plugin>
        <groupId>com.google.cloud.tools</groupId>
        <artifactId>jib-maven-plugin</artifactId>
        <version>3.5.2</version>
        <configuration>
          <container>
            <entrypoint>/usr/local/bin/lowtide</entrypoint>
            <user>999:999</user>
          </container>
          <extraDirectories>
            <paths>${work}/files</paths>
            <permissions>
              <permission>
                <file>/usr/local/bin/lowtide</file>
                <mode>755</mode>
              </permission>
            </permissions>
          </extraDirectories>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
