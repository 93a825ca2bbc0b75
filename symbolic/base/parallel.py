"""Sharing a list of jobs with one forked process.

Only the command line turns this on: a library should not fork its caller.
"""

import os
import pickle
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TypeVar

from symbolic.base.progress import Listener, listener

T = TypeVar("T")
R = TypeVar("R")
may_fork: ContextVar[bool] = ContextVar("may_fork", default=False)
_JOBS = range(32, 1000)  # Fewer are not worth a process, and more would not fit in a pipe.


@contextmanager
def shared(
    job: Callable[[T], R], items: Sequence[T], load: Callable[[bytes], dict[int, R]] = pickle.loads
) -> Iterator[Callable[[], Iterator[tuple[T, R]]]]:
    """Start the other process on the items, and give a function by which this one joins in.

    Each takes the next number from a pipe. Whatever the other process fails at is done again here,
    so results and errors are those of a plain loop.
    """
    if not (
        may_fork.get()
        and sys.platform == "linux"
        and len(items) in _JOBS
        and len(os.sched_getaffinity(0)) > 1
    ):
        yield lambda: ((item, job(item)) for item in items)
        return
    tickets, writer = os.pipe()
    os.write(writer, b"".join(number.to_bytes(2) for number in range(len(items))))
    os.close(writer)
    answers, writer = os.pipe()

    def numbers() -> Iterator[int]:
        return map(int.from_bytes, iter(lambda: os.read(tickets, 2), b""))

    if (child := os.fork()) == 0:
        try:
            listener.set(Listener())
            done = {}
            with suppress(Exception):
                for number in numbers():
                    done[number] = job(items[number])
            with os.fdopen(writer, "wb") as pipe:
                pipe.write(pickle.dumps(done))
        finally:
            os._exit(0)
    os.close(writer)

    def results() -> Iterator[tuple[T, R]]:
        mine = set()
        for number in numbers():
            mine.add(number)
            yield items[number], job(items[number])
        theirs = {}
        with suppress(EOFError, pickle.UnpicklingError):
            theirs = load(b"".join(iter(lambda: os.read(answers, 2**16), b"")))
        for number, item in enumerate(items):
            if number not in mine:
                yield item, theirs[number] if number in theirs else job(item)

    try:
        yield results
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        os.close(tickets)
        os.close(answers)
