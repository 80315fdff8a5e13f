"""Creates the nodes and pods of lab/kubernetes-bench, with the status that kubelets would give them."""
import http.client
import json
import pathlib
import random
import ssl
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

NODES, WORKLOADS, REPLICAS = 500, 1900, 5
folder = pathlib.Path(sys.argv[1])
token = (folder / "tokens.csv").read_text().split(",")[0]
trust = ssl.create_default_context(cafile=folder / "api.crt")
local = threading.local()
READY = [{"type": "Ready", "status": "True"}]


def send(method: str, path: str, body: dict) -> None:
    if not hasattr(local, "connection"):
        local.connection = http.client.HTTPSConnection("127.0.0.1", 6443, context=trust)
    kind = "application/merge-patch+json" if method == "PATCH" else "application/json"
    local.connection.request(method, "/api/v1/" + path, json.dumps(body), {"Authorization": "Bearer " + token, "Content-Type": kind})
    reply = local.connection.getresponse()
    text = reply.read()
    if reply.status >= 300:
        sys.exit(f"{path}: {text!r}")


def create_node(number: int) -> None:
    labels = {"kubernetes.io/hostname": f"node{number}", "zone": f"zone{number % 3}", "pool": f"pool{number % 5}"}
    size = {"cpu": "32", "memory": "128Gi", "pods": "110"}
    send("POST", "nodes", {"metadata": {"name": f"node{number}", "labels": labels},
                           "status": {"capacity": size, "allocatable": size, "conditions": READY}})
    create_pod(f"logs-{number}", "logs", "DaemonSet", number, "100m", {})


def create_pod(name: str, app: str, owner: str, node: int, cpu: str, rules: dict) -> None:
    references = [{"apiVersion": "apps/v1", "kind": owner, "name": app, "uid": app, "controller": True}]
    containers = [{"name": "main", "image": "idle", "resources": {"requests": {"cpu": cpu, "memory": "2Gi"}}}]
    send("POST", "namespaces/default/pods", {"metadata": {"name": name, "labels": {"app": app}, "ownerReferences": references},
                                             "spec": {"nodeName": f"node{node}", "containers": containers, **rules}})
    send("PATCH", f"namespaces/default/pods/{name}/status", {"status": {"phase": "Running", "conditions": READY}})


def create_workload(number: int) -> None:
    """A fifth each keep to a pool of nodes, keep their replicas apart, and spread them over zones."""
    chance = random.Random(number)
    app = f"app{number}"
    own = {"matchLabels": {"app": app}}
    apart = {"requiredDuringSchedulingIgnoredDuringExecution": [{"topologyKey": "kubernetes.io/hostname", "labelSelector": own}]}
    spread = {"maxSkew": 2, "topologyKey": "zone", "whenUnsatisfiable": "DoNotSchedule", "labelSelector": own}
    pool = chance.randrange(5)
    rules = [{"nodeSelector": {"pool": f"pool{pool}"}}, {"affinity": {"podAntiAffinity": apart}},
             {"topologySpreadConstraints": [spread]}, {}, {}][number % 5]
    first = 5 * chance.randrange(NODES // 5) + pool
    for replica in range(REPLICAS):
        create_pod(f"{app}-{replica}", app, "ReplicaSet", (first + 35 * replica) % NODES, chance.choice(["250m", "500m", "1"]), rules)


with ThreadPoolExecutor(8) as threads:
    list(threads.map(create_node, range(NODES)))
    list(threads.map(create_workload, range(WORKLOADS)))
