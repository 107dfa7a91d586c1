from relstore.cli.progress import progress_bar
from relstore.compiled import kernel


def test_a_kernel_with_nowhere_to_be_cached_still_runs():
    # Numba finds no cache folder for a function with no file, as for one in a read-only install with no home.
    assert kernel(eval("lambda x: x + 1"))(1) == 2


def test_one_line_explains_a_compile_and_none_follows_it(capsys):
    double, halve = kernel(eval("lambda x: 2 * x")), kernel(eval("lambda x: x / 2"))
    for lines in (1, 0):
        with progress_bar():
            assert halve(double(3)) == 3
        assert capsys.readouterr().err.count("Compiling") == lines
