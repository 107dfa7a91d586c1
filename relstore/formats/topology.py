"""What every network reader produces, and the one place where missing values are filled in."""

from dataclasses import dataclass, field
from typing import NamedTuple

from relstore.errors import InputError, located
from relstore.formats.options import ReadOptions
from relstore.formats.reading import Reading
from relstore.formats.values import PROBABILITY_KEYS, Given, Laws, default_value
from relstore.models import Link, Node, Question, make_network


class RawLink(NamedTuple):
    tail: str
    head: str
    given: Given
    place: str
    directed: bool = False
    name: str = ""
    length: object = None


class RawNode(NamedTuple):
    name: str
    given: Given
    place: str
    label: str | None = None


@dataclass
class Topology:
    name: str
    links: list[RawLink]
    nodes: list[RawNode] = field(default_factory=list)
    question: Question = field(default_factory=Question)
    allow_above_one: bool = False


def build_network(topology: Topology, options: ReadOptions) -> Reading:
    laws, default = Laws(allow_above_one=topology.allow_above_one), default_value(options)
    links, nodes = [], []
    for link in topology.links:
        given = default | link.given if PROBABILITY_KEYS.isdisjoint(link.given) else link.given
        directed = link.directed if options.directed is None else options.directed
        try:
            links.append(Link(link.tail, link.head, laws.make(given), directed, link.name))
        except InputError as error:
            raise InputError(f"{link.place}: {error}") from None
    for node in topology.nodes:
        with located(node.place):
            nodes.append(Node(node.name, laws.make(node.given) if node.given else None, node.label))
    return Reading(make_network(topology.name, links, nodes, topology.question, topology.allow_above_one))
