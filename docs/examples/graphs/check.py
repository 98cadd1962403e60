"""Checks each answer against a textbook algorithm, on a graph with hubs."""

import heapq
import math
import random
import subprocess
import tempfile
from pathlib import Path

VERTICES = 3000

Graph = list[dict[int, int]]  # the weights of each vertex's outgoing edges


def undirected(graph: Graph) -> list[set[int]]:
    near: list[set[int]] = [set() for _ in graph]
    for u, edges in enumerate(graph):
        for v in edges.keys() - {u}:
            near[u].add(v)
            near[v].add(u)
    return near


def truss_edges(near: list[set[int]], k: int) -> int:
    while (kept := [{v for v in own if len(own & near[v]) >= k - 2} for own in near]) != near:
        near = kept
    return sum(map(len, near)) // 2


def breadth_first(graph: Graph) -> tuple[list[int], list[int]]:
    levels, parents, frontier = [1] + [0] * (len(graph) - 1), [0] * len(graph), [0]
    while frontier:
        found = []
        for u in sorted(frontier):
            for v in graph[u]:
                if not levels[v]:
                    levels[v], parents[v] = levels[u] + 1, u + 1
                    found.append(v)
        frontier = found
    return levels, parents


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
    output = subprocess.check_output(["./graphs", f"{folder}/graph.mtx", "1", folder], text=True)
    levels, parents, distances = (
        [float(line) for line in Path(folder, f"{name}.mtx").read_text().splitlines()[2:]]
        for name in ("levels", "parents", "distances")
    )
triangles, similarity, truss, _ = (float(line.split()[0]) for line in output.splitlines())
near = undirected(sample)
pairs = [(own, near[v]) for own in near for v in own]
assert triangles == sum(len(a & b) for a, b in pairs) / 6, "the triangles are wrong"
assert abs(similarity - sum(len(a & b) / len(a | b) for a, b in pairs) / len(pairs)) < 1e-8, "the similarity is wrong"
assert truss == truss_edges(near, 4), "the truss is wrong"
assert (levels, parents) == breadth_first(sample), "the levels or the parents are wrong"
assert distances == dijkstra(sample), "the distances are wrong"
print(output + "all are right")
