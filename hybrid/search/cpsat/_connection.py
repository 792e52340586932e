"""The way to a CP-SAT server.

CP-SAT cannot be stopped while it loads or presolves, and some of its bugs abort the process. So it
gets a process of its own, which sleeps for a while after a solve in case there is another.
"""

import os
import queue
import threading
import time
from contextlib import suppress
from typing import Any

from hybrid.runtime._memory import resident_bytes
from hybrid.runtime._pool import POLL_SECONDS
from hybrid.runtime._process import Child, Ended, can_start_python
from hybrid.search.cpsat._messages import READY, STOP, Answer, Request, Verdict

IDLE_SECONDS = 5.0
_GRACE_SECONDS = 0.1  # for the solver to stop when it is told, before it is killed
_idle: dict[int, list["Connection"]] = {}  # by process, so that a fork leaves its parent's alone


class _Thread:
    """A thread for a `Child`, where none can be started. It stops only when CP-SAT is willing."""

    def __init__(self) -> None:
        from hybrid.search.cpsat._server import Server

        self.inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        server = Server()
        self.send = server.on_message
        threading.Thread(target=server.serve, args=(self.inbox.put,), name="hybrid-cpsat").start()

    def kill(self) -> None:
        self.send(None)

    def confine(self, count: int | None) -> None:
        pass


def _start() -> Child | _Thread:
    if can_start_python():
        with suppress(OSError):
            return Child("hybrid.search.cpsat._server", quiet=True)
    return _Thread()


class Connection:
    def __init__(self) -> None:
        self._server = _start()
        self.send, self.confine = self._server.send, self._server.confine
        self.kill = self._server.kill
        self._expiry: threading.Timer | None = None
        self._serial = 0
        self._is_ready = self._is_busy = self._has_ended = False

    @classmethod
    def open(cls) -> "Connection":
        """An idle connection if there is one, or else a new one."""
        with suppress(IndexError):
            while True:
                connection = _idle.get(os.getpid(), []).pop()
                assert connection._expiry
                connection._expiry.cancel()
                connection.receive(0)
                if not connection._has_ended:
                    return connection
        return cls()

    def request(self, *fields: Any, **named: Any) -> None:
        """Start a solve. An earlier one is stopped, and its late answers are dropped."""
        self._serial += 1
        self._is_busy = True
        self.send(Request(self._serial, *fields, **named))

    def receive(self, seconds: float) -> Answer | Ended | None:
        while True:
            try:
                message, seconds = self._server.inbox.get(timeout=seconds), 0
            except queue.Empty:
                return None
            if message == READY:
                self._is_ready = True
            elif isinstance(message, Ended):
                self._has_ended, self._is_busy = True, False
                return message
            elif self._is_busy and message.serial == self._serial:
                self._is_busy = not isinstance(message, Verdict)
                return message  # type: ignore[no-any-return]

    def resident_bytes(self) -> int:
        """The memory that its process has, or 0 if it has no process or the system does not say."""
        return 0 if isinstance(self._server, _Thread) else resident_bytes(self._server.pid)

    def wait_until_ready(self) -> None:
        while not self._is_ready and not self._has_ended:
            self.receive(POLL_SECONDS)

    def close(self) -> int:
        """Stop the solve, by force if need be, and return the branches that it reports."""
        self.send(STOP)
        branches, give_up = 0, time.perf_counter() + _GRACE_SECONDS
        while self._is_busy and self._is_ready and (left := give_up - time.perf_counter()) > 0:
            if isinstance(message := self.receive(left), Verdict):
                branches = message.branches
        # One that is still importing will find its request stopped.
        is_stuck = self._is_busy and self._is_ready
        if is_stuck or self._has_ended or isinstance(self._server, _Thread):
            self._server.kill()
        else:
            self._is_busy = False
            self.confine(None)
            idle = _idle.setdefault(os.getpid(), [])
            self._expiry = threading.Timer(IDLE_SECONDS, self._expire, [idle])
            self._expiry.daemon = True
            self._expiry.start()
            idle.append(self)
        return branches

    def end(self) -> None:
        if self._expiry:
            self._expiry.cancel()
            self._expiry.join()
        self._server.kill()

    def _expire(self, idle: list["Connection"]) -> None:
        with suppress(ValueError):  # it has just been taken
            idle.remove(self)
            self._server.kill()


def end_idle() -> None:
    """End the processes that are asleep."""
    with suppress(IndexError):
        while True:
            _idle.get(os.getpid(), []).pop().end()
