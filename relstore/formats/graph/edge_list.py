"""The edge lists that networkx writes by default: `a b {'p': 0.9}`."""

import ast

from relstore.errors import InputError
from relstore.formats.graph.attributes import Edge, Vertex, graph_topology
from relstore.formats.options import ReadOptions
from relstore.formats.table.header import Row
from relstore.formats.topology import Topology

_MAX_LENGTH = 10_000


def read_edge_list(rows: list[Row], name: str, options: ReadOptions) -> Topology:
    edges = [Edge(row.cells[0], row.cells[1], _attributes(row), f"line {row.line}") for row in rows]
    places = {end: edge.place for edge in edges for end in (edge.tail, edge.head)}
    vertices = [Vertex(end, {}, place) for end, place in places.items()]
    return graph_topology("a networkx edge list", name, vertices, edges, options)


def _attributes(row: Row) -> dict[str, object]:
    try:
        data = ast.literal_eval(row.cells[2][:_MAX_LENGTH])
    except (SyntaxError, ValueError, TypeError, MemoryError, RecursionError):
        data = None
    if not isinstance(data, dict) or len(row.cells) > 3:
        raise InputError(f"line {row.line}: the attributes are not a plain dict; write them as in {{'p': 0.9}}.")
    return {str(key): value for key, value in data.items()}
