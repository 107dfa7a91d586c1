"""Putting a benchmark's table into the docs."""

import re
from pathlib import Path

_PAGE = Path(__file__).parents[1] / "docs" / "performance.md"


def publish(section: str, text: str, write: bool) -> None:
    """Print the text and, if asked, put it between the section's two markers on the performance page."""
    print(text, end="\n\n")
    if write:
        markers = re.compile(f"(?s)(?<=<!-- {section} -->\n).*?(?=<!-- end -->)")
        page, found = markers.subn(lambda _: text + "\n", _PAGE.read_text(encoding="utf-8"), count=1)
        if found != 1:
            raise SystemExit(f"{_PAGE} has no section {section}.")
        _PAGE.write_text(page, encoding="utf-8")
