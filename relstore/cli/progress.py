"""Showing on stderr that long work is going on."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from relstore import compiling
from relstore.cli.output import note

_QUIET_SECONDS = 0.7
_FIRST_COMPILE = "Compiling the solver's inner loops for this machine. This happens once; later runs start at once."


@contextmanager
def progress_bar(unit: str = "subproblems") -> Iterator[Callable[[int, float | None], None]]:
    """A function to call with a count and the fraction done. A bar appears only in a terminal, after a moment."""
    started = time.monotonic()
    shown: list[Any] = []
    with ExitStack() as stack, compiling.announced(lambda: note(_FIRST_COMPILE)):

        def report(count: int, done: float | None) -> None:
            if not shown and time.monotonic() - started > _QUIET_SECONDS and sys.stderr.isatty():
                bar = stack.enter_context(_bar())
                shown.extend((bar, bar.add_task("", total=None)))
            if shown:
                known = {} if done is None else {"total": 1.0, "completed": done}
                shown[0].update(shown[1], description=f"{count:,} {unit}", **known)

        yield report


def _bar() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = BarColumn(), "{task.description}", TimeElapsedColumn()
    return Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
