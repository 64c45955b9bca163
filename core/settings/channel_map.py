"""What the user states about one channel, where the file says nothing or was misunderstood."""

from dataclasses import dataclass
from typing import Literal

from gridsig.core.copying import replace
from gridsig.core.errors import bad_setting
from gridsig.core.messages import _
from gridsig.core.settings.fields import parsed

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


def channel_override(table: dict[str, object]) -> ChannelOverride:
    channel = table.pop("channel", None)
    if isinstance(channel, bool) or not isinstance(channel, str | int):
        raise bad_setting(_('each of channels needs channel = "its name", or its number'))
    entry = ChannelOverride(channel, **parsed(table, "channels", ChannelOverride))
    if entry.polarity not in (None, 1, -1) or not (entry.ratio is None or 0 < entry.ratio < _LARGEST_RATIO):
        raise bad_setting(_("channel {channel!r}: ratio must be above 0, and polarity 1 or -1", channel=channel))
    return entry
