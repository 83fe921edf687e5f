"""Reading and writing the parquet files of a result folder."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from taxisim.base.arrow_memory import arrow_copy
from taxisim.base.errors import InputError
from taxisim.store.columns import unit_of
from taxisim.store.safe_writing import replacing

_BYTES_HELD = 64_000_000


class StoredTable:
    """A parquet file, decoded on demand.

    All but large files are held in memory, so that results outlast a change to their folder.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._explaining():
            self._stamp = self._stamp_now()
            self.size = path.stat().st_size
            self._held = arrow_copy(path.read_bytes()) if self.size <= _BYTES_HELD else None

    def schema(self) -> pa.Schema:
        with self._opened() as file:
            return file.schema_arrow.remove_metadata()

    def read(self) -> pa.Table:
        with self._opened() as file:
            return file.read().replace_schema_metadata()

    def parts(self) -> Iterator[pa.Table]:
        with self._opened() as file:
            for group in range(file.num_row_groups):
                yield file.read_row_group(group)

    @contextmanager
    def _opened(self) -> Iterator[pq.ParquetFile]:
        with self._explaining():
            if self._held is None and self._stamp_now() != self._stamp:
                raise InputError(f"{self.path} has changed. Open the results again.")
            source = self.path if self._held is None else pa.BufferReader(self._held)
            with pq.ParquetFile(source, page_checksum_verification=True) as file:
                yield file

    def _stamp_now(self) -> tuple[int, int]:
        status = self.path.stat()
        return status.st_size, status.st_mtime_ns

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (OSError, pa.ArrowException) as error:
            cause = getattr(error, "strerror", None) or "the file is damaged"
            raise InputError(
                f"{self.path}: {cause}. Restore it, or run again with --overwrite."
            ) from None


def write_table(path: Path, schema: pa.Schema, parts: Iterable[pa.Table]) -> None:
    """The units also go into the file's own metadata, for readers that know nothing of Arrow."""
    units = {field.name: unit for field in schema if (unit := unit_of(field))}
    schema = schema.with_metadata({"units": json.dumps(units)})
    with (
        replacing(path) as file,
        pq.ParquetWriter(file, schema, write_page_checksum=True) as writer,
    ):
        for part in parts:
            writer.write_table(part)
