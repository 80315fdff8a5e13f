package io.lowtide.platform.proxmox;

import io.lowtide.client.UnreachableException;
import io.lowtide.platform.DriverContext;
import io.lowtide.platform.Finding;
import io.lowtide.platform.Problem;
import io.lowtide.platform.Remedy;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** One look at what would keep Lowtide from working on a cluster. Each method throws {@link UnreachableException}. */
final class ProxmoxReview {
    private final ProxmoxApi api;
    private final Members members;
    private final ClusterRules rules;

    private final Choices choices;

    ProxmoxReview(ProxmoxApi api, Choices choices) {
        this.api = api;
        this.choices = choices;
        try {
            members = api.members(true);
            rules = ClusterRules.read(api, members, choices.unknowns());
        } catch (ProxmoxApi.Failure e) {
            throw new UnreachableException(e.text());
        }
    }

    void requireRights(DriverContext.Level level) {
        rules.rights().lackFor(level).ifPresent(problem -> {
            throw new UnreachableException("cannot use Proxmox at " + api.url() + ": " + problem.text());
        });
    }

    /** The problems that do not stop Lowtide. */
    List<Problem> warnings() {
        return new ChoiceWarnings(api, choices).of(rules);
    }

    void check(DriverContext.Level level, Consumer<Finding> findings) {
        api.problems()
                .values()
                .forEach(failure -> findings.accept(
                        failure.status == 401 || failure.status == 403 || (failure.status == 0 && !failure.unreached())
                                ? new Finding(Finding.Severity.FAIL, failure.text(), Remedy.NONE)
                                : new Finding(
                                        Finding.Severity.NOTE,
                                        failure.text() + ". That is fine if its node sleeps",
                                        Remedy.NONE)));
        findings.accept(Finding.ok("Proxmox at " + api.url() + " takes the token"
                + (api.url().startsWith("https") ? ", and its certificate is trusted" : "")));
        findings.accept(rules.rights()
                .lackFor(level)
                .map(problem -> Finding.of(Finding.Severity.FAIL, "On Proxmox, ", problem))
                .or(() -> rules.rights()
                        .lackFor(DriverContext.Level.POWER)
                        .map(problem -> Finding.of(
                                Finding.Severity.NOTE,
                                "With this token no node is switched off, also where one could sleep. Before the trust is raised: ",
                                problem)))
                .or(() -> rules.rights().storageBlindness().isPresent()
                        ? Optional.of(Finding.ok("The token may move guests and switch nodes"))
                        : Optional.empty())
                .orElse(Finding.ok("The token has the rights for every level of trust")));
        rules.rights()
                .storageBlindness()
                .ifPresent(problem -> findings.accept(
                        Finding.of(Finding.Severity.NOTE, "With this token no node can sleep, since ", problem)));
        if (!rules.backups().poolsVisible() && rules.backups().jobs().stream().anyMatch(job -> job.has("pool"))) {
            findings.accept(new Finding(
                    Finding.Severity.NOTE,
                    "The token lacks Pool.Audit, so a backup job for a pool is taken to cover every guest",
                    Rights.GRANT_RIGHT));
        }
        warnings()
                .forEach(problem -> findings.accept(Finding.of(
                        problem.remedy().equals(ChoiceWarnings.DROP_BARE_MAJORITY)
                                ? Finding.Severity.FAIL
                                : Finding.Severity.NOTE,
                        "",
                        problem)));
        try {
            long clockSeconds = api.get(members.clockPath()).path("time").asLong();
            findings.accept(Finding.ofClock("Proxmox", 1000 * clockSeconds));
        } catch (ProxmoxApi.Failure e) {
            throw new UnreachableException(e.text());
        }
    }
}
