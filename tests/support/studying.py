"""What the tests of studies share: a ring with a closed form, and counting runs."""

import pytest

from tests.support.building import network


def ring(size):
    return network(*((f"n{k}-n{(k + 1) % size}", "0.9") for k in range(size)), source=None, targets=(), name="ring")


def assert_each_pair_ran_once(store, size):
    """Two nodes of a ring are cut off when both arcs between them are."""
    with store.reading() as connection:
        rows = connection.exec_driver_sql("SELECT source, target, unreliability FROM study_result").all()
        completed = connection.exec_driver_sql("SELECT question FROM run WHERE status = 'completed'").scalars().all()
    assert len(rows) == len(completed) == len(set(completed)) == size * (size - 1) // 2
    for source, target, unreliability in rows:
        apart = int(target[1:]) - int(source[1:])
        assert unreliability == pytest.approx((1 - 0.9**apart) * (1 - 0.9 ** (size - apart)), rel=1e-12, abs=0)


def count_runs(store, status):
    with store.reading() as connection:
        return connection.exec_driver_sql(f"SELECT count(*) FROM run WHERE status = '{status}'").scalar()
