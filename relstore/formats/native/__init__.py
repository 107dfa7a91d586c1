"""relstore's own model files: YAML, or JSON of the same shape."""

from relstore.formats.native.reader import from_mapping, read_document
from relstore.formats.native.writer import write

__all__ = ["from_mapping", "read_document", "write"]
