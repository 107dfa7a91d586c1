"""Reading the shape of a stored trace. Its states and numbers, which are most of its bytes, are left behind."""

from collections.abc import Iterator
from itertools import chain, groupby
from operator import itemgetter
from typing import Any

import numpy as np
from sqlalchemy import Connection

from relstore.store.bulk import fetch
from relstore.trace.batch import ABSENT, Batch
from relstore.trace.steps import Operand, Rule

_ROWS_A_READ = 50_000
_COLUMNS = "pivot", "pivot_step", "child_1", "child_2"


def read_structure(connection: Connection, run_id: int) -> Iterator[Batch]:
    """The rules, pivots, children and operands. Damaged rows raise LookupError, TypeError or ValueError."""
    first, listed = 0, ", ".join(f"coalesce({name}, {ABSENT})" for name in _COLUMNS)

    def within(key: str) -> str:
        return f"run_id = {int(run_id)} AND {key} >= {first} AND {key} < {first + _ROWS_A_READ}"

    while rows := fetch(connection, f"SELECT {listed} FROM subproblem WHERE {within('id')} ORDER BY id"):
        table = np.fromiter(chain.from_iterable(rows), np.int64, len(rows) * len(_COLUMNS)).reshape(len(rows), -1)
        rules: list[str] = [Rule.SPLIT] * len(rows)
        for row, rule in fetch(connection, f"SELECT id, rule FROM subproblem WHERE {within('id')} AND child_2 IS NULL"):
            rules[row - first] = rule
        query = f"SELECT subproblem, component, step FROM operand WHERE {within('subproblem')} ORDER BY 1, position"
        groups = groupby(fetch(connection, query), itemgetter(0))
        operands = [(row, [Operand(*operand[1:]) for operand in group]) for row, group in groups]
        columns: dict[str, Any] = dict(zip(_COLUMNS, table.T, strict=True))
        yield Batch(first=first, count=len(rows), rule=rules, level=None, operands=operands, **columns)
        first += len(rows)
