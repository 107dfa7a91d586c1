"""The keywords of the library's calls, and sorting them into the options that the commands use."""

import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import fields
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypedDict

from relstore.errors import InputError, suggestion
from relstore.formats.options import ReadOptions
from relstore.models import Question
from relstore.numbers import written
from relstore.solvers.options import QuestionOptions, SolveOptions

Amount = float | str | Decimal | Fraction
FilePath = str | os.PathLike[str]


class ReadKeywords(TypedDict, total=False):
    """How to read a file or a graph. `p` and `q` take a number, (low, mid, high), or a mapping of t, i and f."""

    name: str | None
    p: object
    q: object
    directed: bool | None
    q_per_length: Amount | None
    rate_per_length: Amount | None
    mttr: Amount | None
    values: FilePath | Iterable[FilePath]
    columns: Mapping[str, str]
    encoding: str | None
    separator: str | None
    decimal: Literal["point", "comma"] | None
    percent: bool | None
    sheet: str | int | None
    similar_names: Literal["merge", "keep"] | None
    time: Amount | None


class Keywords(ReadKeywords, total=False):
    """Those, the question, and how to answer it. A node may be any object that networkx accepts."""

    source: Hashable
    target: Hashable
    targets: Iterable[Hashable]
    all_terminal: bool
    demand: Amount | None
    top: str | None
    solver: str | None
    arithmetic: Literal["complement", "standard", "alpha-cut"]
    levels: int
    over: Literal["cuts", "paths"]
    trace: Literal["full", "summary"]
    tolerance: float | None
    max_subproblems: int | None
    max_memory: float
    time_limit: float | None


class Request(NamedTuple):
    reading: ReadOptions
    question: Question
    options: SolveOptions


_AS_TEXT = ("p", "q", "q_per_length", "rate_per_length", "mttr", "sheet", "demand", "time")


def _without_numpy(name: str, value: Any) -> Any:
    """Arrays become lists, and scalars Python's own. One that will be written keeps the digits of its own type."""
    is_written_scalar = name in _AS_TEXT and not getattr(value, "ndim", 0)
    return value.tolist() if hasattr(value, "tolist") and not is_written_scalar else value


def sort_keywords(given: Mapping[str, Any], allowed: type = Keywords) -> Request:
    for name in given:
        if name not in allowed.__annotations__:
            raise InputError(f"{name!r} is not a keyword here{suggestion(name, allowed.__annotations__)}")
    plain = {name: _without_numpy(name, x) for name, x in given.items() if x is not None}
    chosen = {name: written(x) if name in _AS_TEXT else x for name, x in plain.items()}
    if isinstance(chosen.get("targets"), str):
        raise InputError(f"targets takes several nodes; write target={chosen['targets']!r} for one.")
    chosen["targets"] = (*chosen.get("targets", ()), *([chosen["target"]] if "target" in chosen else []))

    def own(options: Any) -> Any:
        return options(**{field.name: chosen[field.name] for field in fields(options) if field.name in chosen})

    return Request(own(ReadOptions), own(QuestionOptions).question(), own(SolveOptions))
