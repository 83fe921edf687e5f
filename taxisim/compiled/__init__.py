"""How Python functions become machine code, and how they see shared state."""

from taxisim.compiled.decorators import allocating, entry, inlined, kernel
from taxisim.compiled.struct import Struct

__all__ = ["Struct", "allocating", "entry", "inlined", "kernel"]
