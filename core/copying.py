"""`copy.replace` of Python 3.13: a changed copy of a dataclass or a struct.

mypy takes a struct for a dataclass, so it would pass `dataclasses.replace` on one, which fails when run.
"""

import dataclasses
from typing import TYPE_CHECKING

__all__ = ["replace"]

if TYPE_CHECKING:
    from dataclasses import replace  # mypy checks the changes against the fields only under this name.
else:

    def replace(value, /, **changes):
        own = getattr(value, "__replace__", None)
        return own(**changes) if own else dataclasses.replace(value, **changes)
