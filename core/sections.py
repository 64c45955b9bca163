"""The settings sections that belong to no single analyzer."""

import codecs
from dataclasses import dataclass

from gridsig.core.errors import UsageError
from gridsig.core.fields import setting


@dataclass(frozen=True)
class ReadSettings:
    reader: str | None = setting(None, "Reader to use, instead of choosing by content")
    encoding: str | None = setting(None, "Code page of text files, instead of detecting it")
    nominal_hz: float | None = setting(None, "Power frequency, instead of the file's or the data's", "Hz", low=1)

    def __post_init__(self) -> None:
        try:
            if self.encoding:
                b"a".decode(codecs.lookup(self.encoding).name, "ignore")
        except (LookupError, ValueError):
            raise UsageError("bad-setting", f"{self.encoding!r} is not a known text encoding") from None


SECTIONS: dict[str, type] = {"read": ReadSettings}
