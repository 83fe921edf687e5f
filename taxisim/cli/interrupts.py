"""Ctrl-C, and the SIGTERM of a batch system, end a command within two seconds.

Python sees a signal only between bytecodes, which can take long while code is being compiled. So a
second thread ends the process if it has not ended by itself in time. Results are safe from that.
"""

import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from taxisim.cli.json_output import print_error
from taxisim.cli.terminal import tell

INTERRUPTED = 130

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_SECONDS_OF_GRACE = 1.2
_SHOW_CURSOR = "\x1b[?25h\n"

_signalled = threading.Event()
_announced = threading.Event()


def was_interrupted() -> bool:
    return _signalled.is_set()


def announce_interruption() -> int:
    if not _announced.is_set():
        _announced.set()
        message = "Interrupted. Runs in a result folder are kept, and the same command resumes."
        tell(message)
        print_error(message, "interrupted", INTERRUPTED)
    return INTERRUPTED


@contextmanager
def stopping_promptly() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    _announced.clear()
    listener, alarm = socket.socketpair()
    alarm.setblocking(False)
    wakeup = signal.set_wakeup_fd(alarm.fileno())
    handlers = {number: signal.signal(number, _interrupt) for number in _SIGNALS}
    threading.Thread(target=_watch, args=(listener,), daemon=True).start()
    try:
        yield
    finally:
        signal.set_wakeup_fd(wakeup)
        alarm.close()
        if was_interrupted():
            _leave()
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _interrupt(number: int, frame: object) -> None:
    if not was_interrupted():  # A second Ctrl-C would only break into the clearing up.
        _signalled.set()
        raise KeyboardInterrupt


def _watch(listener: socket.socket) -> None:
    with listener:
        while number := listener.recv(1):
            if number[0] in _SIGNALS:
                threading.Event().wait(_SECONDS_OF_GRACE)
                if sys.stderr.isatty():
                    sys.stderr.write(_SHOW_CURSOR)
                _leave()


def _leave() -> None:
    """At once: threads may still be in compiled code, which a normal exit would pull apart."""
    with suppress(OSError):
        announce_interruption()
        sys.stdout.flush()
    os._exit(INTERRUPTED)
