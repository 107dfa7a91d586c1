"""One subproblem of a trace. docs/trace.md defines the columns, and each solver's rules."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Any, NamedTuple

# One number a lane: a plain float where there is one lane, else an array. Both add and multiply alike.
Number = Any


class Rule(StrEnum):
    """The rules that several solvers share. A solver may name more of its own."""

    SPLIT = "split"
    WORKS = "works"
    FAILS = "fails"
    DROPPED = "dropped"
    SERIES = "series"
    PARALLEL = "parallel"


class Operand(NamedTuple):
    """An input of a row that combines: a component of the model or another row, with an optional multiplier."""

    component: int | None = None
    step: int | None = None
    coefficient: int | None = None


class Step(NamedTuple):
    """A row has `reach` if probability flows down through it, and `p` and `q` if it has a value of its own.

    `pivot` is a component's position in the model. Where the pivot's chances are not a component's own (a reduced
    link, a module, a conditional probability), `pivot_step` is the row whose `p` and `q` they are.
    """

    rule: str
    level: int
    state: str | None = None
    pivot: int | None = None
    pivot_step: int | None = None
    child_1: int | None = None
    child_2: int | None = None
    reach: Number | None = None
    p: Number | None = None
    q: Number | None = None
    operands: Sequence[Operand] = ()
