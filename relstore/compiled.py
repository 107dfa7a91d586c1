"""The one place that hands a function to Numba. Import it only from modules that hold kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first use, cache the machine code on disk, and release the GIL while it runs."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def inlined(function: Function) -> Function:
    """A small piece of a kernel. It is merged into its callers, so passing it arrays costs no reference counting."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))
