"""A run's rows, hashed and counted as the rules read them, so that a large trace is read once."""

from collections import Counter, deque
from collections.abc import Iterator

from sqlalchemy import Connection

from relstore.store.digest import TraceDigest
from relstore.store.traces import read_batches
from relstore.trace.batch import Batch


class StoredTrace:
    """`digest` and `level_counts` cover every row once `finish` has returned, however much the rules read."""

    def __init__(self, connection: Connection, run_id: int, lanes: int) -> None:
        self.digest, self.level_counts = TraceDigest(lanes), Counter[int]()
        self._place = connection, run_id, lanes
        self._rows_seen, self._finished = 0, False

    def batches(self) -> Iterator[Batch]:
        for batch in read_batches(*self._place):
            if batch.first == self._rows_seen:
                self.digest.update(batch)
                self.level_counts.update(batch.values("level"))
                self._rows_seen += batch.count
            yield batch
        self._finished = True

    def finish(self) -> None:
        if not self._finished:
            deque(self.batches(), maxlen=0)
