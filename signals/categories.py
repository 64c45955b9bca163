"""Where an event stands in the dissertation's pre-classes, PRODIST, IEEE 1159 and the ITIC curve."""

from msgspec import Struct

from gridsig.signals.itic import itic_position, ringing_position

MOMENTARY_S, LONG_S, PRODIST_LONG_S = 3.0, 60.0, 180.0  # The first two are IEEE 1159's.
LONG_TYPES = {"sag": "undervoltage", "swell": "overvoltage", "interruption": "sustained_interruption"}


class Extent(Struct, frozen=True):
    duration_s: float
    cycles: float
    cut_short: bool
    """By the record, so that it may have outlasted any class with an upper limit."""


class Categories(Struct, frozen=True):
    prodist: str | None
    ieee_1159: str | None
    itic: str | None


def pre_class(extent: Extent) -> str | None:
    if extent.duration_s > LONG_S:
        return "long_duration"
    if extent.cut_short:
        return None
    if extent.cycles < 1:
        return "waveform_deviation"
    return "momentary" if extent.duration_s <= MOMENTARY_S else "temporary"


def variation_categories(kind: str, magnitude_pu: float, extent: Extent) -> Categories:
    """`kind` is sag, swell or interruption, whatever the duration."""
    duration_s, cycles = extent.duration_s, extent.cycles
    prodist = None
    if duration_s < PRODIST_LONG_S and (cycles >= 1 or kind == "interruption"):
        prodist = {"sag": "A", "swell": "E", "interruption": "I"}[kind] + ("MT" if duration_s <= MOMENTARY_S else "TT")
    if duration_s > LONG_S:
        ieee = LONG_TYPES[kind].replace("_", " ")
    elif duration_s > MOMENTARY_S:
        ieee = f"temporary {kind}"
    else:
        ieee = f"{'momentary' if cycles > 30 or kind == 'interruption' else 'instantaneous'} {kind}"
    itic = itic_position(magnitude_pu, duration_s)
    if extent.cut_short:
        stays = itic == itic_position(magnitude_pu, LONG_S)
        return Categories(None, ieee if duration_s > LONG_S else None, itic if stays else None)
    return Categories(prodist, ieee, itic)


def transient_categories(kind: str, peak_pu: float, extent: Extent, frequency_hz: float | None) -> Categories:
    ieee = None
    if kind == "impulsive_transient" and (extent.duration_s > 1e-3 or not extent.cut_short):
        ieee = f"{'millisecond' if extent.duration_s > 1e-3 else 'microsecond'} impulsive transient"
    elif kind == "oscillatory_transient" and frequency_hz:
        band = "low" if frequency_hz < 5e3 else "medium" if frequency_hz < 5e5 else "high"
        ieee = f"{band}-frequency oscillatory transient"
    return Categories(None, ieee, ringing_position(peak_pu, extent.duration_s, frequency_hz))
