"""Frozen, validated networks, fault trees and block diagrams, and the question asked of them."""

from relstore.models.component import Component
from relstore.models.law import LAW_KEYS, Law, Parameter, make_law
from relstore.models.network import Link, Network, Node, make_network
from relstore.models.question import Question
from relstore.models.tree import Event, Gate, Tree

Model = Network | Tree

__all__ = [
    "LAW_KEYS",
    "Component",
    "Event",
    "Gate",
    "Law",
    "Link",
    "Model",
    "Network",
    "Node",
    "Parameter",
    "Question",
    "Tree",
    "make_law",
    "make_network",
]
