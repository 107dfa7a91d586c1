"""The question asked of a model."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from relstore.errors import InputError
from relstore.numbers import decimal_text


@dataclass(frozen=True, slots=True)
class Question:
    """Whatever is left unset falls back on the model's own question; `model.resolve` completes and checks it.

    A network works when the source reaches every target (with `demand`: can send that much to the one target).
    A tree's question is its top gate. `time` is the mission time for failure rates.
    """

    source: str | None = None
    targets: tuple[str, ...] = ()
    all_terminal: bool = False
    demand: Fraction | None = None
    time: Fraction | None = None
    top: str | None = None

    def __post_init__(self) -> None:
        if self.targets and self.all_terminal:
            raise InputError("--target and --all-terminal ask different questions; give one of them.")
        if self.demand is not None and self.demand <= 0:
            raise InputError(f"the demand is {decimal_text(self.demand)}; it must be above 0.")
        if self.time is not None and self.time < 0:
            raise InputError(f"the time is {decimal_text(self.time)}; it cannot be negative.")

    def over(self, default: Question) -> Question:
        """This question, with its gaps filled from `default`."""
        terminals = self if self.targets or self.all_terminal else default
        return Question(
            default.source if self.source is None else self.source,
            terminals.targets,
            terminals.all_terminal,
            default.demand if self.demand is None else self.demand,
            default.time if self.time is None else self.time,
            default.top if self.top is None else self.top,
        )

    def __str__(self) -> str:
        targets = "all" if self.all_terminal else ", ".join(self.targets)
        parts = [self.top or f"{self.source or '?'} to {targets or '?'}"]
        parts += [
            f"{name} {decimal_text(x)}" for name, x in (("demand", self.demand), ("time", self.time)) if x is not None
        ]
        return ", ".join(parts)
