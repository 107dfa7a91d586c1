"""Sets of nodes or links held as the bits of a whole number."""

from collections.abc import Iterable, Iterator


def members(bit_set: int) -> Iterator[int]:
    """The members, smallest first."""
    while bit_set:
        yield (bit_set & -bit_set).bit_length() - 1
        bit_set &= bit_set - 1


def bit_text(bit_set: int, size: int) -> str:
    """One character a member, the first member first."""
    # The extra top bit keeps the leading zeros, and the reversing slice leaves it out.
    return format(bit_set | 1 << size, "b")[:0:-1]


def named_members(text: str, names: Iterable[str]) -> str:
    """The set that `bit_text` wrote, for people."""
    return "{" + ", ".join(name for name, bit in zip(names, text, strict=True) if bit == "1") + "}"
