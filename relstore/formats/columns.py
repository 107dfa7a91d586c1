"""Named columns of text, from a table or from a graph's attributes, and which key each of them holds."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from relstore.errors import InputError, suggestion
from relstore.formats.headings import TRIANGLE, heading, position
from relstore.formats.values import PROBABILITY_KEYS
from relstore.numbers import written

CORNER_KEYS = {sense: tuple(f"{sense}_{corner}" for corner in TRIANGLE) for sense in "pq"}
VALUE_KEYS = PROBABILITY_KEYS | {"probability", *CORNER_KEYS["p"], *CORNER_KEYS["q"]}
_TOGETHER = (("mtbf", "mttr"), ("shape", "scale", "shift"), *CORNER_KEYS.values())


@dataclass(frozen=True)
class Table:
    """`cells` gives one column on demand, so that columns that are never used cost nothing."""

    names: list[str]
    cells: Callable[[int], list[str]]
    places: list[str]
    noun: str = "column"


class Column(NamedTuple):
    """`chosen` says that the user named it with --column."""

    position: int
    name: str
    unit: str
    cells: list[str]
    chosen: bool = False


def table_of(records: Sequence[Mapping[str, object]], places: list[str]) -> Table:
    """The attributes of a graph's links or nodes, as a table."""
    names = list(dict.fromkeys(name for record in records for name in record))

    def cells(index: int) -> list[str]:
        return ["" if (value := record.get(names[index])) is None else written(value) for record in records]

    return Table(names, cells, places, "attribute")


def assign_columns(table: Table, chosen: Mapping[str, str], taken: Collection[int] = ()) -> dict[str, Column]:
    """The column of each key other than the ends: as chosen, else by its heading."""
    columns: dict[str, Column] = {}
    for key, name in chosen.items():
        if name and key not in ("from", "to"):
            index = position(name, table.names, numbered=table.noun == "column")
            if index is None:
                raise InputError(f"there is no {table.noun} {name!r} for {key}{suggestion(name, table.names)}")
            if index in taken:
                raise InputError(f"the column {table.names[index]!r} holds an end node; choose another for {key}.")
            columns[key] = _column(table, index)._replace(chosen=True)
    taken = {*taken, *(column.position for column in columns.values())}
    wanted = _keys_left(chosen)
    for index, name in sorted(enumerate(table.names), key=lambda pair: heading(pair[1]).rank):
        found = heading(name).key
        if found is None or index in taken or not wanted(found):
            continue
        column = _column(table, index)
        # An empty column yields to another, but an empty corner of a triangle is a fault to report.
        if not any(column.cells) and not found.endswith(TRIANGLE):
            continue
        first = columns.setdefault(found, column)
        if found in VALUE_KEYS and first.cells != column.cells:
            key = "p" if found == "probability" else found
            raise InputError(f"both {first.name!r} and {name!r} could hold {key}; choose with --column {key}=NAME.")
    return _complete_sets(columns)


def _column(table: Table, index: int) -> Column:
    return Column(index, table.names[index], heading(table.names[index]).unit, table.cells(index))


def _keys_left(chosen: Mapping[str, str]) -> Callable[[str], bool]:
    """Choosing one way to state the probability sets the other ways aside."""
    stated = {key for key, name in chosen.items() if name and key in VALUE_KEYS}
    partners = {key for keys in _TOGETHER if stated.intersection(keys) for key in keys}
    barred = {"from", "to", "other", *chosen, *(VALUE_KEYS - partners if stated else ())}
    barred |= {"probability"} if "p" in chosen else set()
    barred |= {"undirected", "direction"} if "directed" in chosen else set()
    return lambda key: key not in barred


def _complete_sets(columns: dict[str, Column]) -> dict[str, Column]:
    """A lone `shape` is a drawing's, and a lone `p_min` is a remark."""
    for keys in _TOGETHER[1:]:
        if missing := [key for key in keys if key not in columns and key != "shift"]:
            for key in keys:
                if key in columns and columns.pop(key).chosen:
                    raise InputError(f"{key} goes with {missing[0]}; also give --column {missing[0]}=NAME.")
    return columns
