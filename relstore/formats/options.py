"""What a user can say about a file that the file does not say itself."""

from dataclasses import dataclass

from relstore.flags import option


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each field is a keyword of the library and a flag of the commands that read files."""

    name: str | None = option(None, "--name", "Store the model under this name.", "NAME")
    p: str | None = option(None, "--p", "Chance of working, for links that have no value.", "X")
    q: str | None = option(None, "--q", "Chance of failing, for links that have no value.", "X")
    directed: bool | None = option(None, "--directed/--undirected", "Make every link one-way, or every link two-way.")
    encoding: str | None = option(None, "--encoding", "The file's encoding, such as cp949 or cp1252.", "NAME")
