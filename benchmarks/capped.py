"""Running a command under a time and a memory cap, and printing what was measured."""

import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

RELSTORE = (sys.executable, "-m", "relstore")
_POLL_SECONDS = 0.002


class Measured(NamedTuple):
    """`ending` is "ok", "time cap", "memory cap" or "exit N"."""

    ending: str
    seconds: float
    peak_bytes: int
    stdout: str
    stderr: str


def run_capped(
    command: Sequence[str | Path], seconds: float = 60, gigabytes: float = 8, env: Mapping[str, str] | None = None
) -> Measured:
    """Measure a whole process. The memory cap is on resident memory, and is enforced where /proc exists."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        started, ending = time.perf_counter(), None
        process = subprocess.Popen(command, stdout=out, stderr=err, env={**os.environ, **(env or {})})
        while not (finished := os.wait4(process.pid, os.WNOHANG))[0]:
            if not ending and time.perf_counter() - started > seconds:
                ending = "time cap"
            if not ending and _resident_bytes(process.pid) > gigabytes * 2**30:
                ending = "memory cap"
            if ending:
                os.kill(process.pid, 9)
            time.sleep(_POLL_SECONDS)
        elapsed = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(finished[1])
        ending = ending or (f"exit {process.returncode}" if process.returncode else "ok")
        out.seek(0)
        err.seek(0)
        peak = finished[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Measured(ending, elapsed, peak, out.read(), err.read())


def markdown_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = (columns, ["---"] * len(columns), *rows)
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def machine() -> str:
    return f"{os.cpu_count()} cores, {platform.machine()} {platform.system()}, Python {platform.python_version()}"


def _resident_bytes(pid: int) -> int:
    try:
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        return 0
