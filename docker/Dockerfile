FROM maven:3.9-eclipse-temurin-17 AS build
WORKDIR /build
COPY . .
RUN mvn -B -q -Dquick -Dmaven.test.skip=true package

FROM eclipse-temurin:17-jre
# An agent switches power with these.
RUN apt-get update && apt-get install -y --no-install-recommends ipmitool openssh-client && rm -rf /var/lib/apt/lists/*
RUN useradd --system --create-home --uid 999 lowtide
COPY --from=build /build/cli/target/lowtide.jar /opt/lowtide.jar
# The command that the Helm chart and 'kubectl exec' run.
COPY --from=build /build/lowtide /usr/local/bin/lowtide
RUN ln -s /opt/lowtide.jar /usr/local/lib/lowtide.jar
USER lowtide
WORKDIR /home/lowtide
ENTRYPOINT ["java", "-jar", "/opt/lowtide.jar"]
