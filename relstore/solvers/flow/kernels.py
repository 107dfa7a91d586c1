"""The search, compiled. Importing this module imports Numba."""

from inspect import getmembers, isfunction

from numba.extending import register_jitable

from relstore.compiled import kernel
from relstore.solvers.flow import search

for _, function in getmembers(search, isfunction):
    if function.__module__ == search.__name__:
        # The function stays plain Python for other callers. It allocates nothing, so it needs no reference counts.
        register_jitable(_nrt=False, forceinline=True, error_model="numpy")(function)

advance = kernel(search.advance)
