from relstore.compiled import kernel


def test_a_kernel_with_nowhere_to_be_cached_still_runs():
    # Numba finds no cache folder for a function with no file, as for one in a read-only install with no home.
    assert kernel(eval("lambda x: x + 1"))(1) == 2
