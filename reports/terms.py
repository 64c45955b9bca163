"""The JSON values that reports show as words, listed here so that they reach the catalogs."""

from gridsig.core.messages import later


def noun(one: str, several: str) -> tuple[str, str]:
    """Marks both forms for extraction."""
    return one, several


# The types of events and verdicts, which a batch counts.
PLURALS = dict([
    noun("arcing fault", "arcing faults"), noun("breaker open", "breaker openings"),
    noun("capacitor switching", "capacitor switchings"), noun("de-energisation", "de-energisations"),
    noun("disconnection", "disconnections"), noun("earth fault", "earth faults"),
    noun("energisation", "energisations"), noun("error", "errors"), noun("fault", "faults"),
    noun("frequency excursion", "frequency excursions"), noun("impulsive transient", "impulsive transients"),
    noun("inrush", "inrushes"), noun("interruption", "interruptions"), noun("load change", "load changes"),
    noun("motor start", "motor starts"), noun("oscillation", "oscillations"),
    noun("oscillatory transient", "oscillatory transients"), noun("overexcitation", "overexcitations"),
    noun("overfrequency", "overfrequencies"), noun("overvoltage", "overvoltages"), noun("reclose", "reclosures"),
    noun("remote fault", "remote faults"), noun("sag", "sags"), noun("short circuit", "short circuits"),
    noun("stable swing", "stable swings"), noun("sustained interruption", "sustained interruptions"),
    noun("swell", "swells"), noun("swing", "swings"), noun("underfrequency", "underfrequencies"),
    noun("undervoltage", "undervoltages"), noun("unknown", "unknown"), noun("unstable swing", "unstable swings"),
    noun("travelling wave", "travelling waves"), noun("waveform deviation", "waveform deviations"),
])  # fmt: skip

_OTHERS = (
    later("quiet"), later("rocof"), later("steady"), later("skipped"), later("failed"),
    later("sure"), later("likely"), later("unsure"), later("this feeder"), later("elsewhere"),
    later("voltage"), later("current"), later("other"), later("forward"), later("reverse"),
    later("upstream"), later("downstream"), later("positive"), later("negative"),
    # Classes of voltage events, and their place on the ITIC curve
    later("momentary"), later("temporary"), later("within"), later("outside"), later("below"), later("above"),
    later("instantaneous sag"), later("momentary sag"), later("temporary sag"),
    later("instantaneous swell"), later("momentary swell"), later("temporary swell"),
    later("momentary interruption"), later("temporary interruption"),
    later("millisecond impulsive transient"), later("microsecond impulsive transient"),
    later("low-frequency oscillatory transient"), later("medium-frequency oscillatory transient"),
    later("high-frequency oscillatory transient"),
    # Doubts of a fault's figures, and why a frequency is blank
    later("clipping"), later("saturation"), later("short window"),
    later("voltage step"), later("low voltage"), later("ring down"),
    # Sources in the sequence of events
    later("finding"), later("trip"), later("breaker"), later("status"), later("switch"),
    # Methods and characteristics
    later("reactance"), later("takagi"), later("modified-takagi"), later("mho"), later("impedance"),
    later("quadrilateral"), later("first-difference"), later("first-difference-printed"), later("concentric"),
    later("sequence-angle"), later("swing-centre-voltage"),
)  # fmt: skip


def words(key: str) -> str:
    return key.replace("de_energ", "de-energ").replace("_", " ")
