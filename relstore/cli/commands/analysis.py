"""`importance` and `cutsets`."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from relstore.analysis.options import CutsetOptions, Limits
from relstore.cli.app import command
from relstore.cli.arguments import DbOption, FormatOption, RunArgument, open_history
from relstore.cli.output import Format, note, print_rows
from relstore.cli.progress import progress_bar
from relstore.errors import StoreError

if TYPE_CHECKING:
    from relstore.analysis.importance import Importance

NoStoreOption = Annotated[bool, typer.Option("--no-store", help="Print only, and leave the database as it is.")]
_TABLE_DIGITS = 6


@command("importance", "importance 7", "importance 7 --all-lanes --format csv")
def importance(
    run_id: RunArgument,
    limits: Limits,
    all_lanes: Annotated[bool, typer.Option("--all-lanes", help="Print every lane of fuzzy values.")] = False,
    no_store: NoStoreOption = False,
    db: DbOption = None,
    format: FormatOption = "table",
) -> None:
    """Rank a run's components: Birnbaum, criticality, risk achievement worth and risk reduction worth."""
    from relstore.analysis.importance import compute_importance
    from relstore.analysis.storing import store_importance

    with open_history(db) as store:
        with progress_bar() as progress:
            found = compute_importance(store, run_id, limits, progress)
        _finish(found.notes, None if no_store else lambda: store_importance(store, found))
    if len(found.lanes) > 1 and not all_lanes:
        note(f"This is the lane {found.lanes[found.main_lane]}; --all-lanes prints all {len(found.lanes)}.")
    print_rows(*_importance_rows(found, all_lanes, format), format)


@command("cutsets", "cutsets 7", "cutsets 7 --max-order 3 --limit 1000 --format csv")
def cutsets(
    run_id: RunArgument,
    options: CutsetOptions,
    limits: Limits,
    no_store: NoStoreOption = False,
    db: DbOption = None,
    format: FormatOption = "table",
) -> None:
    """List a run's minimal cut sets, most probable first."""
    from relstore.analysis.cutsets import compute_cutsets
    from relstore.analysis.storing import store_cutsets

    with open_history(db) as store:
        with progress_bar() as progress:
            found = compute_cutsets(store, run_id, options, limits, progress)
        _finish(found.notes, None if no_store else lambda: store_cutsets(store, found))
    rows = (
        (row.rank, len(row.names), row.probability, row.names if format == "json" else ", ".join(row.names))
        for row in found.rows
    )
    print_rows(("rank", "size", "probability", "members"), rows, format)


def _finish(notes: Iterable[str], keep: Callable[[], None] | None) -> None:
    """A database that cannot be written is no reason to withhold the answer."""
    for text in notes:
        note(text)
    try:
        if keep:
            keep()
    except StoreError as error:
        note(f"The result is not stored: {error}")


def _importance_rows(found: "Importance", all_lanes: bool, format: Format) -> tuple[list[str], list[list[Any]]]:
    """A bounded measure is a pair, or in CSV two columns."""
    from relstore.analysis.importance import MEASURES

    ends = [""] if found.exact or format != "csv" else ["_low", "_high"]
    laned = len(found.lanes) > 1
    columns = ["component", "role", *["lane"] * laned, "q", *(name + end for name in MEASURES for end in ends)]
    rows = []
    for row in found.rows if all_lanes else found.main_rows:
        low, high = row.low, row.high
        pairs = list(zip(low, high, strict=True))
        if format == "table":
            pairs = [(_rounded(a, found.exact, -1), _rounded(b, found.exact, 1)) for a, b in pairs]
        figures: list[Any] = pairs
        if found.exact or format == "csv":
            figures = [number for pair in pairs for number in pair[: len(ends)]]
        q = _rounded(row.q, True, 0) if format == "table" else row.q
        rows.append([row.name, row.role, *[found.lanes[row.lane]] * laned, q, *figures])
    return columns, rows


def _rounded(number: float | None, exact: bool, direction: int) -> float | None:
    """Few enough digits for a terminal. A bound is rounded outward."""
    from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context

    rounding = ROUND_HALF_EVEN if exact else ROUND_CEILING if direction > 0 else ROUND_FLOOR
    return None if number is None else float(Context(_TABLE_DIGITS, rounding).create_decimal(repr(number)))
