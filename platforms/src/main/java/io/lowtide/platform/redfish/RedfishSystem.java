package io.lowtide.platform.redfish;

import com.fasterxml.jackson.databind.JsonNode;
import io.lowtide.client.UnreachableException;
import io.lowtide.config.BmcAddress;
import io.lowtide.event.Require;
import io.lowtide.http.Endpoint;
import io.lowtide.http.Http;
import io.lowtide.platform.CommandResult;
import io.lowtide.platform.MachineIdentity;
import io.lowtide.platform.PowerInspection;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One server behind a Redfish service. It is found by following links, since ids differ between vendors. Each method
 * blocks, and throws {@link UnreachableException}. One request is made at a time, as BMCs are slow.
 */
final class RedfishSystem {

    private static final Duration RIGHTS_LAST = Duration.ofMinutes(50);
    private static final String LINK = "@odata.id";

    private final String serverId;
    private final BmcAddress.Redfish address;
    private final RedfishClient client;
    private @Nullable String systemPath;
    private @Nullable List<String> meterPaths;
    private @Nullable Long rightsProvenNanos;

    RedfishSystem(String serverId, BmcAddress.Redfish address, RedfishClient client) {
        this.serverId = serverId;
        this.address = address;
        this.client = client;
    }

    /** Every other method is called through this, so that no session stays open. */
    synchronized <T> T use(Function<RedfishSystem, T> call) {
        try {
            return call.apply(this);
        } finally {
            client.endSession();
        }
    }

    /** A server that is on its way on or off still counts as on. */
    boolean isOn() {
        return isOn(system());
    }

    private boolean isOn(JsonNode system) {
        String state = system.path("PowerState").asText();
        if (!Set.of("On", "Off", "PoweringOn", "PoweringOff", "Paused").contains(state)) {
            throw failure("it gives no power state for the system");
        }
        return !state.equals("Off");
    }

    /** It throws nothing: a BMC that cannot be asked has that as its problem. */
    PowerInspection inspect(boolean testsRights) {
        MachineIdentity identity = MachineIdentity.UNKNOWN;
        Problem wake;
        Problem shutdown = null;
        try {
            JsonNode system = system();
            identity = MachineIdentity.of(
                    system.path("UUID").asText(""), system.path("SerialNumber").asText(""));
            JsonNode action = system.path("Actions").path("#ComputerSystem.Reset");
            List<String> allowed = allowedTypes(action);
            if (!allowed.isEmpty() && !allowed.contains("GracefulShutdown")) {
                shutdown = new Problem(
                        "its BMC offers no graceful shutdown, and Lowtide never forces power off",
                        "Give a sleep hook that shuts the server down, as over SSH");
            }
            wake = action.isMissingNode() || (!allowed.isEmpty() && !allowed.contains("On"))
                    ? new Problem("its BMC offers no way to switch it on", "Give a wake hook")
                    : null;
            if (wake == null && testsRights && forbidsResets(path(action.path("target")))) {
                wake = new Problem(
                        "its BMC lets redfish.user read, but not switch power", "Give redfish.user the role Operator");
                shutdown = wake;
            }
        } catch (UnreachableException e) {
            wake = new Problem(String.valueOf(e.getMessage()), Remedy.ASK_AGAIN);
            shutdown = wake;
        }
        return new PowerInspection(
                new PowerInspection.Route(true, wake),
                new PowerInspection.Route(true, shutdown),
                new PowerInspection.Bmc(address.toString(), identity, false));
    }

    /**
     * A read-only account shows itself only when it asks for a reset. This asks for a type that does not exist, which
     * changes nothing: it gets 403 without the right, and 400 with it.
     */
    private boolean forbidsResets(String target) {
        if (rightsProvenNanos != null && System.nanoTime() - rightsProvenNanos < RIGHTS_LAST.toNanos()) {
            return false;
        }
        int status = send(target, "{\"ResetType\":\"LowtideRightsCheck\"}").status();
        rightsProvenNanos = status == 400 ? Long.valueOf(System.nanoTime()) : null;
        return status == 401 || status == 403;
    }

    /** Switches on, or asks for a graceful shutdown. An iDRAC takes a request for the present state as an error. */
    CommandResult reset(boolean on) {
        String type = on ? "On" : "GracefulShutdown";
        String target;
        try {
            JsonNode system = system();
            if (isOn(system) == on) {
                return CommandResult.success();
            }
            JsonNode action = system.path("Actions").path("#ComputerSystem.Reset");
            List<String> allowed = allowedTypes(action);
            // Without a way back on, a shutdown would lose the server.
            if (!allowed.isEmpty() && !allowed.containsAll(List.of("On", type))) {
                throw failure("it allows only " + allowed + ", and Lowtide never forces power off");
            }
            target = path(action.path("target"));
        } catch (UnreachableException e) {
            return new CommandResult.Refused(String.valueOf(e.getMessage()), false);
        }
        try {
            call(target, "{\"ResetType\":\"" + type + "\"}");
            return CommandResult.success();
        } catch (UnreachableException e) {
            return new CommandResult.Failed(String.valueOf(e.getMessage()), false);
        }
    }

    /** Empty if the BMC does not say. */
    private List<String> allowedTypes(JsonNode action) {
        JsonNode values = action.path("ResetType@Redfish.AllowableValues");
        if (values.isMissingNode() && action.has("@Redfish.ActionInfo")) {
            for (JsonNode parameter :
                    call(path(action.path("@Redfish.ActionInfo")), null).path("Parameters")) {
                values = parameter.path("Name").asText().equals("ResetType")
                        ? parameter.path("AllowableValues")
                        : values;
            }
        }
        return values.valueStream().map(JsonNode::asText).toList();
    }

    OptionalDouble watts() {
        if (meterPaths == null) {
            meterPaths = findMeters();
        }
        for (String path : meterPaths) {
            JsonNode meter = call(path, null);
            JsonNode reading = meter.has("PowerWatts")
                    ? meter.path("PowerWatts").path("Reading")
                    : meter.path("PowerControl").path(0).path("PowerConsumedWatts");
            if (reading.isNumber()) {
                return OptionalDouble.of(reading.asDouble());
            }
        }
        return OptionalDouble.empty();
    }

    /** The newer Redfish resource comes first. A chassis with several systems cannot give this system's watts. */
    private List<String> findMeters() {
        List<String> paths = new ArrayList<>();
        for (JsonNode link : system().path("Links").path("Chassis")) {
            JsonNode chassis = call(path(link.path(LINK)), null);
            if (chassis.path("Links").path("ComputerSystems").size() <= 1) {
                Stream.of("EnvironmentMetrics", "Power")
                        .filter(chassis::has)
                        .forEach(name -> paths.add(path(chassis.path(name).path(LINK))));
            }
        }
        return paths;
    }

    private JsonNode system() {
        if (systemPath == null) {
            systemPath = address.systemPath().isEmpty() ? findSystem() : address.systemPath();
        }
        return call(systemPath, null);
    }

    private String findSystem() {
        JsonNode members = call(path(call("/redfish/v1/", null).path("Systems").path(LINK)), null)
                .path("Members");
        if (members.size() != 1) {
            throw failure("it has " + members.size() + " systems; give the URL of this server's own as its bmc"
                    + (members.isEmpty()
                            ? ""
                            : ", as in " + address.origin()
                                    + members.path(0).path(LINK).asText()));
        }
        return path(members.path(0).path(LINK));
    }

    /** A link to another host is never followed, since the password would go with it. */
    private String path(JsonNode link) {
        String path = link.asText().startsWith(address.origin() + "/")
                ? link.asText().substring(address.origin().length())
                : link.asText();
        if (!path.startsWith("/redfish/")) {
            throw failure("its answer lacks a link that Redfish prescribes; is this the address of a BMC?");
        }
        return path;
    }

    private Http.Reply send(String path, @Nullable String body) {
        try {
            return client.send(path, body);
        } catch (IOException e) {
            String cause = Endpoint.describe(e);
            throw failure(
                    cause + (cause.contains(";") ? "" : "; check its address, and that this machine can reach it"));
        }
    }

    private JsonNode call(String path, @Nullable String body) {
        Http.Reply reply = send(path, body);
        if (reply.status() / 100 == 2) {
            return reply.json();
        }
        JsonNode error = reply.json().path("error");
        throw failure(
                switch (reply.status()) {
                    case 401 ->
                        "it refused the credentials; check redfish.user and redfish.password. So that the account is not locked, they are tried again only after a pause, or a restart of Lowtide";
                    case 403 -> "redfish.user may not do this; give it the role Operator";
                    case 503 -> "it is busy, or out of sessions (HTTP 503); if that lasts, end other tools' sessions";
                    default ->
                        "HTTP " + reply.status() + " for " + path + " "
                                + error.path("@Message.ExtendedInfo")
                                        .path(0)
                                        .path("Message")
                                        .asText(error.path("message").asText());
                });
    }

    private UnreachableException failure(String cause) {
        return new UnreachableException(
                Require.oneLine("the BMC of " + serverId + " at " + address.origin() + " cannot be used: " + cause));
    }
}
