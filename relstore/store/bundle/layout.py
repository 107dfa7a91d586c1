"""What a bundle of version 1 holds, and how large it may be. It is spelt out, so a later schema does not change it."""

from relstore.store import digest

FORMAT = "relstore-run"
VERSION = 1

MODEL_COLUMNS = ("name", "digest", *digest.MODEL_COLUMNS)
_PROVENANCE = (
    "uid",
    "digest",
    "versions",
    "started_at",
    "finished_at",
    "solve_seconds",
    "store_seconds",
    "tag",
    "note",
)
RUN_COLUMNS = (*_PROVENANCE, *digest.RUN_COLUMNS)

MAX_LINE_BYTES = 128 * 2**20
MAX_BYTES = 16 * 2**30
# Subproblems times lanes, in all and on one line.
MAX_NUMBERS = 200_000_000
MAX_NUMBERS_A_LINE = 20_000
