package io.lowtide.service;

import io.lowtide.service.console.FlagValues;
import io.lowtide.service.doctor.DoctorCommand;
import io.lowtide.testing.Program;
import java.nio.file.Path;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** This module's commands as a process, before there is a packaged jar. */
@Command(
        name = "lowtide",
        subcommands = {InitCommand.class, DoctorCommand.class, RunCommand.class})
public final class ServiceProcess {
    private ServiceProcess() {}

    public static Program lowtide(Path folder, Object... arguments) {
        return Program.java(
                folder,
                "-Dorg.slf4j.simpleLogger.defaultLogLevel=off",
                "-Dorg.slf4j.simpleLogger.log.io.lowtide=info",
                "-cp",
                System.getProperty("java.class.path"),
                ServiceProcess.class.getName(),
                Program.words(arguments));
    }

    public static void main(String[] args) {
        System.exit(
                FlagValues.withConverters(new CommandLine(new ServiceProcess())).execute(args));
    }
}
