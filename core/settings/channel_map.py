"""What the user states about one channel, where the file says nothing or was misunderstood."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from gridsig.core.copying import replace
from gridsig.core.errors import UsageError
from gridsig.core.messages import _
from gridsig.core.plugins import suggestion
from gridsig.core.settings.fields import fields_of

_LARGEST_RATIO = 1e12


@dataclass(frozen=True)
class ChannelOverride:
    """A field that is None keeps what was identified."""

    channel: str | int = ""
    """Its name, a pattern, or its number counting from 1."""
    quantity: Literal["voltage", "current", "other"] | None = None
    phase: Literal["a", "b", "c", "ab", "bc", "ca", "n"] | None = None
    group: str | None = None
    voltage_group: str | None = None
    unit: str | None = None
    ratio: float | None = None
    """From the channel's values to primary ones."""
    polarity: int | None = None
    ignore: bool | None = None

    def over(self, earlier: "ChannelOverride") -> "ChannelOverride":
        return replace(earlier, **{key: value for key, value in vars(self).items() if value is not None})


def channel_override(table: Mapping[str, Any]) -> ChannelOverride:
    channel = table.get("channel")
    if isinstance(channel, bool) or not isinstance(channel, str | int):
        raise UsageError("bad-setting", _('each of channels needs channel = "its name", or its number'))
    known, values = fields_of("channels", ChannelOverride), {}
    for key, raw in table.items():
        if (declared := known.get(f"channels.{key}")) is None:
            hint = suggestion(key, ChannelOverride.__dataclass_fields__)
            raise UsageError("unknown-setting", _("no setting {key!r}{hint}", key=f"channels.{key}", hint=hint))
        values[key] = raw if key == "channel" else declared.parse(raw)
    entry = ChannelOverride(**values)
    if entry.polarity not in (None, 1, -1) or not (entry.ratio is None or 0 < entry.ratio < _LARGEST_RATIO):
        message = _("channel {channel!r}: ratio must be above 0, and polarity 1 or -1", channel=channel)
        raise UsageError("bad-setting", message)
    return entry
