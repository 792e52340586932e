"""Python processes that exchange pickles with their parent, and never outlive it.

They start afresh, without forking and without importing the user's main module, so they work in
an unguarded script, in a notebook and inside a pool. A child ends when its standard input does.
"""

import io
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NoReturn

# The first path is for this very package, whatever the others and the working directory hold.
_BOOT = (
    "import os, sys; sys.path[:] = sys.argv.pop(1).split(os.pathsep); import hybrid; "
    "del sys.path[0]; from {} import main; main(*sys.argv[1:])"
)
_GREETING = b"hybrid: pickles follow\n"  # a site's start-up code may have printed before it
_DYING_SECONDS = 0.25  # a large process may take longer to give its memory back, unattended
_started: "weakref.WeakSet[subprocess.Popen[bytes]]" = weakref.WeakSet()
_killed: "weakref.WeakSet[subprocess.Popen[bytes]]" = weakref.WeakSet()
CAN_CONFINE = sys.platform == "linux"
_Messages = queue.SimpleQueue[Any]


@dataclass(frozen=True)
class Ended:
    """A child's last message."""

    status: int

    def __str__(self) -> str:
        return f"the process ended with status {self.status}"


def can_start_python() -> bool:
    """Whether `sys.executable` is Python: in a frozen or embedding application it is not."""
    name = os.path.basename(sys.executable or "").lower()
    return name.startswith("python") and not getattr(sys, "frozen", False)


class Child:
    """Runs `module.main(*arguments)`. Threads do the pickling, so that no call here blocks."""

    def __init__(self, module: str, *arguments: str, quiet: bool = False) -> None:
        path = os.pathsep.join(map(str, [Path(__file__).absolute().parents[2], *sys.path]))
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT.format(module), path, *arguments],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            start_new_session=True,  # Ctrl-C is for the parent to answer
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
        )
        _started.add(process)
        self._process, self.pid = process, process.pid
        self.inbox: _Messages = queue.SimpleQueue()
        self._outbox: _Messages = queue.SimpleQueue()
        # First, so that the process is not left behind if there is no room for another thread.
        threads: list[threading.Thread] = []
        self.kill = weakref.finalize(self, _kill, process, self._outbox, threads)
        for serve, messages in ((_read, self.inbox), (_write, self._outbox)):
            thread = threading.Thread(target=serve, args=(process, messages), daemon=True)
            thread.start()
            threads.append(thread)

    def send(self, message: object) -> None:
        self._outbox.put(message)

    def confine(self, count: int | None) -> None:
        """Keep all its threads to so many of this process's cores, where the system can."""
        if sys.platform == "linux" and self._process.returncode is None:
            cores = sorted(os.sched_getaffinity(0))[-(count or 0) :]
            with suppress(OSError):
                for thread in os.listdir(f"/proc/{self._process.pid}/task"):
                    with suppress(ProcessLookupError):
                        os.sched_setaffinity(int(thread), cores)


def _read(process: "subprocess.Popen[bytes]", inbox: _Messages) -> None:
    assert isinstance(process.stdout, io.FileIO)
    with io.BufferedReader(process.stdout) as pipe, suppress(Exception):
        next(line for line in pipe if line.endswith(_GREETING))
        while True:
            inbox.put(pickle.load(pipe))
    with suppress(subprocess.TimeoutExpired):
        process.wait(_DYING_SECONDS)
    process.kill()  # if it is still there, it cannot be understood
    inbox.put(Ended(process.wait()))


def _write(process: "subprocess.Popen[bytes]", outbox: _Messages) -> None:
    assert isinstance(process.stdin, io.FileIO)
    # If the child has died, the reader says so.
    with suppress(OSError), io.BufferedWriter(process.stdin) as pipe:
        while (message := outbox.get()) is not None:
            pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
            pipe.flush()
            del message


def _kill(
    process: "subprocess.Popen[bytes]", outbox: _Messages, threads: Sequence[threading.Thread] = ()
) -> None:
    if process not in _started:  # it belongs to the process that this one was forked from
        return
    if sys.platform != "win32" and process.returncode is None:
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    _killed.add(process)
    outbox.put(None)
    with suppress(subprocess.TimeoutExpired):
        process.wait(_DYING_SECONDS)
    for thread in threads:
        if thread is not threading.current_thread():  # the garbage collector may call this there
            thread.join(_DYING_SECONDS)


def kill_children() -> None:
    """Kill the children before `os._exit`. Left alone, they would end a moment after it."""
    for process in list(_started):
        _kill(process, queue.SimpleQueue())


def _disown() -> None:
    """In a fork, drop the copies of the pipes, which would keep children alive after the parent."""
    null = os.open(os.devnull, os.O_RDWR)
    for process in _started:
        for pipe in (process.stdin, process.stdout):
            if pipe and not pipe.closed:
                os.dup2(null, pipe.fileno(), inheritable=False)
    os.close(null)
    _started.clear()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown)


class Parent:
    """A child's link to its parent. `on_message` gets each message at once, in its own thread."""

    def __init__(self, on_message: Callable[[Any], object], clean_up: Callable[[], object] = bool):
        _ensure_standard_error()
        self._pipe: IO[bytes] = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # whatever gets printed must not get among the messages
        self._pipe.write(_GREETING)
        self._sending = threading.Lock()
        threading.Thread(target=self._listen, args=(on_message, clean_up), daemon=True).start()

    def send(self, message: object) -> None:
        with self._sending:
            pickle.dump(message, self._pipe)
            self._pipe.flush()

    def _listen(self, on_message: Callable[[Any], object], clean_up: Callable[[], object]) -> None:
        try:
            while True:
                on_message(pickle.load(sys.stdin.buffer))
        finally:  # the parent has ended, or was killed
            clean_up()
            die()


def _ensure_standard_error() -> None:
    """Open standard error if it is closed, or the next descriptor would get all that is printed."""
    try:
        os.fstat(2)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        os.set_inheritable(2, True)


def die() -> NoReturn:
    """End this child at once, and the commands that it has started."""
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def living_children() -> list[int]:
    """The ids of the living children.

    It waits for those that were killed: while one dies, the system reports nothing of it.
    """
    for process in list(_killed):
        process.wait()
    return [process.pid for process in list(_started) if process.returncode is None]
