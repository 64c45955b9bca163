"""What a reader plug-in provides."""

from collections.abc import Sequence
from typing import Protocol

from gridsig.core.record import Record
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.source import Source


class Reader(Protocol):
    description: str

    def claims(self, source: Source, head: bytes) -> bool:
        """Is this my format? Judged from the file's first bytes; must not raise."""

    def read(self, source: Source, settings: ReadSettings) -> Sequence[Record]:
        """The records in the file, usually one, or `ReadError`. Groups and the power frequency are found later."""
