"""Running native code that recurses deeply and cannot be interrupted."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from typing import TypeVar

Result = TypeVar("Result")

_POLL_SECONDS = 0.05
_MEBIBYTE = 1 << 20
# The stack size of new threads is one setting for the whole process.
_STACK_SIZE_LOCK = threading.Lock()


def run_deep(work: Callable[[Callable[[], None]], Result], stack_mebibytes: int, check: Callable[[], None]) -> Result:
    """Run `work` on a thread with a large stack, while this one stays free for `check` and for Ctrl-C.

    `work` is given a function to call between its steps, which raises once nobody waits for the result.
    """
    outcome: Future[Result] = Future()
    abandoned = threading.Event()

    def give_up_if_abandoned() -> None:
        if abandoned.is_set():
            raise CancelledError

    def run() -> None:
        try:
            outcome.set_result(work(give_up_if_abandoned))
        except CancelledError:
            # Not kept, since its traceback holds on to all that the work has allocated.
            pass
        except BaseException as error:
            outcome.set_exception(error)

    try:
        with _STACK_SIZE_LOCK:
            usual = threading.stack_size(stack_mebibytes * _MEBIBYTE)
            try:
                # No daemon: native code that comes back while the interpreter shuts down crashes the process.
                threading.Thread(target=run, name="relstore-bdd", daemon=False).start()
            finally:
                threading.stack_size(usual)
        while not wait([outcome], _POLL_SECONDS).done:
            check()
        return outcome.result()
    finally:
        abandoned.set()
