"""How much memory there is, and refusing in good time what needs more."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil

from taxisim.compiled import Struct

_HEADROOM = 400_000_000
"""Bytes left over for the rest of a run."""
_SMALL = 20_000_000
_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")


def free_memory() -> int:
    """The bytes that this process can still take, also in a container or a cluster's job."""
    free: int = psutil.virtual_memory().available
    held = psutil.Process().memory_info().rss
    return max(0, min([free, *(limit - held for limit in _group_limits())]))


def _group_limits() -> Iterator[int]:
    """The limits of Linux's control groups, of either version, that hold this process."""
    try:
        lines = _OWN_GROUPS.read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, path = line.split(":", 2)
        name = "memory.limit_in_bytes" if controllers else "memory.max"
        group = Path(path.lstrip("/"))
        for folder in (group, *group.parents):
            with contextlib.suppress(OSError, ValueError):  # No such file, or "max".
                yield int((_GROUPS / controllers / folder / name).read_text())


def require_memory(size: int) -> None:
    """Raise MemoryError now, as the system would grant the bytes and later kill the process."""
    if size > _SMALL and size + _HEADROOM > free_memory():
        raise MemoryError


def grow(struct: Struct, fields: list[str], length: int) -> None:
    """Make a struct's arrays at least `length` long. Room that is never written costs nothing."""
    for field in fields:
        old = getattr(struct, field)
        if len(old) < length:
            require_memory(old.itemsize * (length + length // 2))
            new = np.empty(length + length // 2, old.dtype)
            new[: len(old)] = old
            setattr(struct, field, new)
