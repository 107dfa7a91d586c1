"""Graph formats, whose nodes have ids and whose links have named attributes."""

from relstore.formats.graph.from_memory import from_networkx

__all__ = ["from_networkx"]
