"""Checks triangles against set intersections and distances against Dijkstra's algorithm, on a graph with hubs."""

import heapq
import math
import random
import subprocess
import tempfile
from pathlib import Path

VERTICES = 3000

Graph = list[dict[int, int]]  # the weights of each vertex's outgoing edges


def count_triangles(graph: Graph) -> int:
    lower: list[set[int]] = [set() for _ in graph]
    for u, edges in enumerate(graph):
        for v in edges.keys() - {u}:
            lower[max(u, v)].add(min(u, v))
    return sum(len(below & lower[v]) for below in lower for v in below)


def dijkstra(graph: Graph) -> list[float]:
    distances = [math.inf] * len(graph)
    queue = [(0, 0)]
    while queue:
        distance, u = heapq.heappop(queue)
        if distance < distances[u]:
            distances[u] = distance
            for v, weight in graph[u].items():
                heapq.heappush(queue, (distance + weight, v))
    return distances


random.seed(1)
sample: Graph = [{} for _ in range(VERTICES)]
for _ in range(15 * VERTICES):
    tail, head = (int(VERTICES * random.random() ** 3) for _ in range(2))
    sample[tail][head] = random.randrange(100)
lines = [f"{u + 1} {v + 1} {weight}" for u, edges in enumerate(sample) for v, weight in edges.items()]
header = ["%%MatrixMarket matrix coordinate integer general", f"{VERTICES} {VERTICES} {len(lines)}"]

with tempfile.TemporaryDirectory() as folder:
    Path(folder, "graph.mtx").write_text("\n".join(header + lines))
    output = subprocess.check_output(["./graphs", f"{folder}/graph.mtx", "1", f"{folder}/distances.mtx"], text=True)
    found = [float(line) for line in Path(folder, "distances.mtx").read_text().splitlines()[2:]]
assert int(output.split()[0]) == count_triangles(sample), f"there are {count_triangles(sample)} triangles: {output}"
assert found == dijkstra(sample), "the distances are wrong"
print(output + "the count and every distance are right")
