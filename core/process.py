"""Threads, the collector and the allocator of a process of our own: the command, or one of its workers."""

import gc
import sys

THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
"""Set to 1, they keep the numerical libraries to one thread. Those read them when they are first imported."""
_OBJECTS_OF_START_UP, _OBJECTS_OF_A_FEW_RECORDS = 200_000, 20_000
_PLAIN_PACKAGES = ("gridsig.", "numpy.", "click.")  # They hold nothing that must be flushed or closed.
_USUAL_ARRAY_BYTES = 4 << 20


def tune() -> None:
    # Imports make no garbage, and the collector would search them again and again.
    gc.set_threshold(_OBJECTS_OF_START_UP)
    gc.callbacks.append(lambda _phase, _info: gc.set_threshold(_OBJECTS_OF_A_FEW_RECORDS, 2, 10))
    # Once glibc has freed a block of this size it reuses smaller ones, and does not map and clear each anew.
    bytes(_USUAL_ARRAY_BYTES)


def spare_the_clearing_up() -> None:
    """At exit Python searches all objects once more and frees them one by one, which the system does at a stroke."""
    modules = [module for name, module in list(sys.modules.items()) if name.startswith(_PLAIN_PACKAGES)]
    kept: list[object] = [list(vars(module).values()) for module in modules if module]
    kept.append(kept)  # Only the collector could free a circle, and it leaves frozen objects alone.
    gc.freeze()
