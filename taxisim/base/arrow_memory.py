"""Memory that is safe to hand to Arrow's threads."""

import pyarrow as pa


def arrow_copy(data: bytes) -> pa.Buffer:
    """The bytes, in memory that Arrow owns.

    A reader's threads may let go of their input after the read has returned. For Python's own bytes
    they need the GIL to do that, and if Python is exiting by then, the process aborts.
    """
    sink = pa.BufferOutputStream()
    sink.write(data)
    return sink.getvalue()
