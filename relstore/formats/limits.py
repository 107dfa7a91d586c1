"""How large an input may be. Each limit is far above real use, and is checked before the memory is spent."""

from relstore.errors import InputError

MAX_FILE_BYTES = 128 * 2**20
MAX_UNZIPPED_BYTES = 256 * 2**20
MAX_ZIP_MEMBERS = 10_000
MAX_COMPONENTS = 1_000_000
MAX_COLUMNS = 16_384
MAX_ITEMS = 10_000_000
MAX_ALIAS_ITEMS = 2_000_000
MAX_DEPTH = 200


def check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"there are more than {limit:,} {what}, which is the limit; split or reduce the model.")


def check_depth(depth: int, line: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"line {line}: the nesting is deeper than the limit of {MAX_DEPTH} levels; flatten it.")
