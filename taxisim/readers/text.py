"""Bytes on disk to text."""

from pathlib import Path

from taxisim.errors import InputError


def read_text(path: Path, max_bytes: int) -> str:
    """The whole of a small text file."""
    try:
        with path.open("rb") as file:
            content = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    if len(content) > max_bytes:
        raise InputError(f"{path}: the file is over the limit of {max_bytes:,} bytes.")
    return content.decode("utf-8-sig")
