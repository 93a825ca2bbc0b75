"""A bound on the processor time for one piece of work, such as a stranger's formula."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from symbolic.base.errors import LimitError

_deadline: ContextVar[tuple[float, float] | None] = ContextVar("deadline", default=None)


@contextmanager
def allowance(seconds: float) -> Iterator[None]:
    """Within this, `tick` raises once the time is used up. It never extends an outer allowance."""
    mine, outer = (time.thread_time() + seconds, seconds), _deadline.get()
    token = _deadline.set(mine if outer is None else min(mine, outer))
    try:
        yield
    finally:
        _deadline.reset(token)


def tick() -> None:
    deadline = _deadline.get()
    if deadline is not None and time.thread_time() > deadline[0]:
        raise LimitError(f"the formula takes too long; the limit is {deadline[1]:g} s.")
