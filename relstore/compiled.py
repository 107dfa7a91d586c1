"""The one place that hands a function to Numba. Import it only from modules that hold kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from relstore import compiling

Function = TypeVar("Function", bound=Callable[..., Any])


class _CompileListener(event.Listener):  # type: ignore[misc]
    """Numba raises this event only when its cache has no machine code to offer."""

    def on_start(self, _: object) -> None:
        compiling.announce()

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _CompileListener())


def kernel(function: Function) -> Function:
    """Compile `function` on first use, cache the machine code on disk, and release the GIL while it runs."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def inlined(function: Function) -> Function:
    """A small piece of a kernel. It is merged into its callers, so passing it arrays costs no reference counting."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))
