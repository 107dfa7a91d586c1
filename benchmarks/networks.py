"""The networks that the benchmarks share."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

# A link is down for a day for each cut, and has one cut a year for every 450 km.
_FAILURE_A_KM = 24 / (450 * 8760)
_LEAST_FAILURE, _MOST_FAILURE = 1e-5, 0.2


class Case(NamedTuple):
    name: str
    # Each link's ends and its chance of failing.
    links: Sequence[tuple[str, str, float]]
    source: str
    target: str

    def written(self, folder: str | Path) -> list[str]:
        """Write the link table, and return the arguments that put the question to `relstore solve`."""
        path = Path(folder, f"{self.name}.csv")
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([("from", "to", "q"), *self.links])
        return [str(path), "--source", self.source, "--target", self.target]


def grid(rows: int, columns: int, name: str | None = None, q: float = 0.1) -> Case:
    """Corner to corner, with the links in row order."""
    cells = ((row, column) for row in range(rows) for column in range(columns))
    pairs = ((r, c, *near) for r, c in cells for near in ((r, c + 1), (r + 1, c)))
    links = [(f"r{r}c{c}", f"r{row}c{column}", q) for r, c, row, column in pairs if row < rows and column < columns]
    return Case(name or f"grid{rows}", links, "r0c0", f"r{rows - 1}c{columns - 1}")


def ladder(links: int) -> Case:
    return grid((links + 2) // 3, 2, f"ladder{links}", q=0.001)


def topology(key: str) -> Case:
    """A network from the topohub package, between two nodes far apart in its largest two-connected part."""
    import networkx
    import topohub

    graph = networkx.node_link_graph(topohub.get(key), edges="edges")
    core = graph.subgraph(max(networkx.biconnected_components(graph), key=len))

    def farthest(start: int) -> int:
        hops = networkx.single_source_shortest_path_length(core, start)
        return int(max(hops, key=lambda node: (hops[node], node)))

    source = farthest(min(core))
    links = [
        (f"n{tail}", f"n{head}", float(f"{min(max(km * _FAILURE_A_KM, _LEAST_FAILURE), _MOST_FAILURE):.3g}"))
        for tail, head, km in graph.edges(data="dist")
    ]
    name = key.removeprefix("sndlib/").removeprefix("backbone/").replace("/", "-")
    return Case(name, links, f"n{source}", f"n{farthest(source)}")


def sndlib_keys() -> list[str]:
    import topohub

    return sorted(f"sndlib/{path.stem}" for path in (Path(topohub.__file__).parent / "data" / "sndlib").iterdir())
