package io.lowtide.platform.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lowtide.config.SettingsFile;
import io.lowtide.config.text.InputException;
import io.lowtide.platform.Finding;
import io.lowtide.platform.GuestReading;
import io.lowtide.platform.GuestReview;
import io.lowtide.platform.Mobility;
import io.lowtide.platform.Problem;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WorkloadReviewTest {
    private static final String SCRATCH = "volumes: [{name: tmp, emptyDir: {}}]";
    private static final String ON_ITS_NODE = "managedFields: [{manager: m, fieldsV1: {'f:spec': {'f:nodeName': {}}}}]";

    private final MadeUpCluster cluster = new MadeUpCluster()
            .pod("api-1", "apps/ReplicaSet/api-5d8", "a", "Running", "labels: {pod-template-hash: 5d8}", SCRATCH)
            .pod("db-0", "apps/StatefulSet/db", "a", "Running", "labels: {app: db}", "")
            .budget("db", 0)
            .pod("manager-a", "disks.example/Manager/m1", "a", "Running", ON_ITS_NODE, "")
            .pod("manager-b", "disks.example/Manager/m2", "b", "Running", ON_ITS_NODE, "");

    private GuestReview review(PodChoices choices) {
        return new WorkloadReview(cluster.under(choices), choices, new EvictionRules(false, ""), new PendingPods(0))
                .run();
    }

    private static PodChoices evicting(String... entries) {
        return PodChoices.read(Stream.of(entries).map(SettingsFile::inline).toList(), List.of());
    }

    @Test
    void everyCauseIsGivenAtOnceAndThePrintedSectionLiftsThoseThatItCan() {
        GuestReview review = review(PodChoices.NONE);
        assertThat(review.findings())
                .extracting(Finding::text)
                .containsExactly(
                        "Each Manager in shop cannot leave a and b: its Manager has put it on its node",
                        "The Deployment shop/api cannot leave a: it has local data in the volume tmp; it is its controller's only replica",
                        "The StatefulSet shop/db cannot leave a: it is its controller's only replica; its disruption budget db allows no eviction");
        assertThat(review.section())
                .containsExactly(
                        "evict:",
                        "  - {namespace: shop, ownerKind: Manager, allow: [nodePod]}",
                        "  - {namespace: shop, ownerKind: Deployment, workload: api, allow: [emptyDir, loneReplica]}");
        assertThat(review.risks()).hasSize(3);
        List<GuestReading> guests = Stream.of("api-1", "db-0", "manager-a")
                .map(name -> GuestReading.running("shop/" + name, null, 0, 0)
                        .with(new Mobility(new Problem("tied"), Map.of())))
                .toList();
        assertThat(review.withSection().apply(guests))
                .extracting(guest -> guest.id() + " " + guest.obstacle().isPresent())
                .containsExactly("shop/api-1 false", "shop/db-0 true");

        GuestReview pasted = review(PodChoices.read(
                SettingsFile.inline(String.join("\n", review.section()))
                        .get("evict")
                        .valueStream()
                        .toList(),
                List.of()));
        assertThat(pasted.findings()).singleElement().asString().contains("shop/db");
        assertThat(pasted.section()).isEmpty();
    }

    @Test
    void noEntryIsOfferedForAKindOfWhichOnePodWritesToItsNode() {
        cluster.pod(
                "manager-c",
                "disks.example/Manager/m3",
                "c",
                "Running",
                ON_ITS_NODE,
                "volumes: [{name: d, hostPath: {path: /mnt}}], containers: [{volumeMounts: [{name: d, mountPath: /d}]}]");
        assertThat(review(PodChoices.NONE).section()).isNotEmpty().noneMatch(line -> line.contains("Manager"));
    }

    @Test
    void noRemedyIsOfferedForLowtidesOwnPod() {
        GuestReview review = new WorkloadReview(
                        cluster.under(PodChoices.NONE),
                        PodChoices.NONE,
                        new EvictionRules(false, "api-1"),
                        new PendingPods(0))
                .run();
        assertThat(review.findings())
                .extracting(Finding::text)
                .contains("The Deployment shop/api cannot leave a: Lowtide runs in it");
        assertThat(review.section()).noneMatch(line -> line.contains("api"));
    }

    @Test
    void aPodThatItsOperatorPutOnItsNodeGoesOffWithItIfItIsSafeToEvict() {
        cluster.pod(
                "safe",
                "disks.example/Manager/m3",
                "c",
                "Running",
                ON_ITS_NODE + ", annotations: {cluster-autoscaler.kubernetes.io/safe-to-evict: 'true'}",
                "");
        assertThat(cluster.snapshot().pods.values())
                .filteredOn(PodFacts::ownLoad)
                .extracting(PodFacts::name)
                .containsExactly("safe");
    }

    @Test
    void noEntryIsSuggestedForAnOperatorsPodThatWritesToItsNode() {
        cluster.pod(
                "store",
                "disks.example/Store/s",
                "c",
                "Running",
                ON_ITS_NODE,
                "volumes: [{name: v, hostPath: {path: /srv/blocks}}], containers: [{volumeMounts: [{name: v}]}]");
        GuestReview review = review(PodChoices.NONE);
        assertThat(review.findings()).anyMatch(finding -> finding.text().endsWith("where it writes to /srv/blocks"));
        assertThat(review.section()).isNotEmpty().noneMatch(line -> line.contains("Store"));
    }

    @Test
    void onlyAPodThatItsOperatorPutOnItsNodeAndThatClaimsNoVolumeCanBeANodePod() {
        cluster.pod("scheduled", "flows.example/Workflow/w", "b", "Running", "", "");
        cluster.pod(
                "pg-1",
                "db.example/Cluster/pg",
                "b",
                "Running",
                ON_ITS_NODE,
                "volumes: [{name: v, persistentVolumeClaim: {claimName: pg}}]");
        assertThat(cluster.under(evicting("{namespace: '*', allow: nodePod}"))
                        .pods
                        .values())
                .filteredOn(PodFacts::ownLoad)
                .extracting(PodFacts::name)
                .containsExactlyInAnyOrder("manager-a", "manager-b");
    }

    @ParameterizedTest
    @CsvSource({
        "/var/lib/blocks, false, true",
        "/var/lib/blocks, true, false",
        "/var/log/pods, false, false",
        "/var/lib/kubelet-data, false, true"
    })
    void aDaemonSetThatWritesOutsideTheSystemsFoldersIsAskedAbout(String path, boolean readOnly, boolean asked) {
        cluster.pod(
                "d",
                "apps/DaemonSet/blocks",
                "c",
                "Running",
                "",
                "volumes: [{name: v, hostPath: {path: %s}}], containers: [{volumeMounts: [{name: v, readOnly: %s}]}]"
                        .formatted(path, readOnly));
        assertThat(review(PodChoices.NONE).findings().stream()
                        .anyMatch(finding -> finding.text().contains("writes to " + path)))
                .isEqualTo(asked);
    }

    @Test
    void anEntryThatMatchesNoPodIsNamed() {
        assertThat(review(evicting("{labels: {app: bd, tier: '007'}, allow: loneReplica}"))
                        .findings())
                .extracting(Finding::text)
                .contains("No pod matches {labels: {app: bd, tier: \"007\"}}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            shop                                      | must hold keys and values
            {namespaces: shop, allow: emptyDir}       | has the unknown key 'namespaces'
            {namespace: [a, b], allow: emptyDir}      | must give one value for 'namespace'
            {namespace: , allow: emptyDir}            | must give one value for 'namespace'
            {labels: app=web, allow: emptyDir}        | must give its labels as in
            {allow: emptyDir}                         | selects no pods
            {namespace: shop}                         | allows nothing
            {namespace: shop, allow: [hostPath]}      | allows 'hostPath', which is none of emptyDir, loneReplica, nodePod
            """)
    void aWrongEntryIsNamedWithItsCause(String entry, String cause) {
        assertThatThrownBy(() -> evicting("{namespace: a, allow: emptyDir}", entry))
                .isInstanceOf(InputException.class)
                .hasMessageStartingWith("entry 2 of --evict " + cause);
    }
}
