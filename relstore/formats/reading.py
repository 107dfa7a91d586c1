"""What every reader returns."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from relstore.models import Model


class Reading(NamedTuple):
    """A model, and sentences that tell the user how the file was understood."""

    model: Model
    notes: tuple[str, ...] = ()
