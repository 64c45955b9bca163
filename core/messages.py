"""Sentences that keep their template and values, so that a report can put them into another language."""

from collections.abc import Mapping

Value = str | int | float
_WIDEST_SEARCH = 0.25  # Of the line. An error over this, and over the distance, sends nobody anywhere.
_WHOLE_LINE = 0.5  # With a larger error, the range is longer than the line.


class Message(str):
    """English text, usable as any string. A value that is itself a message is translated in its turn."""

    template: str
    plural: str | None
    """The template for more than one, chosen by the value named `count`."""
    values: Mapping[str, Value]

    def __new__(cls, template: str, plural: str | None, values: Mapping[str, Value]) -> "Message":
        chosen = template if plural is None or values["count"] == 1 else plural
        message = super().__new__(cls, chosen.format_map(values))
        message.template, message.plural, message.values = template, plural, values
        return message

    def __reduce__(self) -> tuple[type["Message"], tuple[str, str | None, Mapping[str, Value]]]:
        return Message, (self.template, self.plural, self.values)


def _(template: str, /, **values: Value) -> Message:
    """`_("cleared in {time}", time=duration(0.052))`. The template must be a literal, for extraction."""
    return Message(template, None, values)


def ngettext(template: str, plural: str, count: float, /, **values: Value) -> Message:
    return Message(template, plural, {"count": count, **values})


def N_(template: str) -> str:
    """gettext's no-op: marks a template for the catalog. Pass it to `_` once its values are known."""
    return template


def about(name: object, cause: str) -> Message:
    """What is wrong with a file."""
    return _("{name}: {cause}", name=str(name), cause=cause)


def system_cause(error: OSError) -> str:
    """The system's words, as a message where they are the usual ones."""
    usual = (_("Permission denied"), _("No such file or directory"), _("No space left on device"), _("Is a directory"))
    return next((text for text in usual if text == error.strerror), error.strerror or str(error))


def duration(seconds: float) -> Message:
    if seconds < 0.00995:
        return _("{value:.1f} ms", value=seconds * 1e3)
    if seconds < 0.9995:
        return _("{value:.0f} ms", value=seconds * 1e3)
    return _("{value:.1f} s", value=seconds) if seconds < 99.95 else _("{value:.0f} s", value=seconds)


def rounded(value: float, digits: int = 3) -> float:
    """To so many significant digits and four decimals, so that the format `.12g` writes it with no exponent."""
    return round(float(f"{value:.{digits}g}"), 4)


def current(amps: float, unit: str, secondary: bool = False) -> Message:
    if amps >= 999.5 and unit == "A":
        text = _("{value:.1f} kA", value=amps / 1e3)
    else:
        text = (
            _("{value:.12g} {unit}", value=rounded(amps), unit=unit) if unit else _("{value:.12g}", value=rounded(amps))
        )
    return _("{current} secondary", current=text) if secondary else text


def fault_phases(fault_type: str) -> str:
    """A-G for AG."""
    return "-".join(fault_type)


def fault_name(fault_type: str | None) -> Message:
    return _("{phases} fault", phases=fault_phases(fault_type)) if fault_type else _("fault")


def too_uncertain(share: float | None, error_share: float | None) -> Message | None:
    """What is said in place of a distance that would send nobody anywhere. Both are shares of the line."""
    vague = (error_share or 0) > min(max(share or 0, _WIDEST_SEARCH), _WHOLE_LINE)
    return _("no distance, as it would be too uncertain") if vague else None


def distance(km: float | None, error_km: float | None, share: float = 0, error_share: float | None = None) -> Message:
    """In kilometres, or without them as a share of the line. Where the range reaches the relay, only its far end."""
    if km is not None:
        error_km = error_km or 0
        if km <= error_km:
            return _("within {value:.1f} km", value=max(km, 0) + error_km)
        return _("{value:.1f} ± {error:.1f} km", value=km, error=error_km)
    value, error = 100 * share, 100 * (error_share or 0)
    if value <= error:
        return _("within {value:.0f} % of the line", value=max(value, 0) + error)
    return _("{value:.0f} ± {error:.0f} % of the line", value=value, error=error)
