"""Settings of the interpreter and the allocator for a process of our own: the command, or one of its workers."""

import gc

_OBJECTS_OF_START_UP, _OBJECTS_OF_A_FEW_RECORDS = 200_000, 20_000
_USUAL_ARRAY_BYTES = 4 << 20


def tune() -> None:
    # Imports make no garbage, and the collector would search them again and again.
    gc.set_threshold(_OBJECTS_OF_START_UP)
    gc.callbacks.append(lambda _phase, _info: gc.set_threshold(_OBJECTS_OF_A_FEW_RECORDS, 2, 10))
    # Once glibc has freed a block of this size it reuses smaller ones, and does not map and clear each anew.
    bytes(_USUAL_ARRAY_BYTES)
