"""The JSON values that reports show as words, listed here so that they reach the catalogs.

Causes are not among them: the catalogs take those from the diagnosis, and name each by `words` and `plural`.
"""

from gridsig.core.messages import N_

BASES = {"steady": N_("the steady level"), "declared": N_("the declared nominal"), "estimated": N_("an estimate")}
"""What 1 pu is taken from."""


def noun(one: str, several: str) -> tuple[str, str]:
    """Marks both forms for extraction."""
    return one, several


# The types of events and verdicts, which a batch counts.
_PLURALS = dict([
    noun("breaker open", "breaker openings"), noun("error", "errors"), noun("fault", "faults"),
    noun("impulsive transient", "impulsive transients"), noun("interruption", "interruptions"),
    noun("oscillatory transient", "oscillatory transients"), noun("overexcitation", "overexcitations"),
    noun("overfrequency", "overfrequencies"), noun("overvoltage", "overvoltages"), noun("reclose", "reclosures"),
    noun("sag", "sags"), noun("stable swing", "stable swings"),
    noun("sustained interruption", "sustained interruptions"), noun("swell", "swells"),
    noun("travelling wave", "travelling waves"), noun("underfrequency", "underfrequencies"),
    noun("undervoltage", "undervoltages"), noun("unknown", "unknown"), noun("unstable swing", "unstable swings"),
    noun("waveform deviation", "waveform deviations"),
])  # fmt: skip

_UNCOUNTED = (
    N_("quiet"), N_("disconnection"), N_("rocof"), N_("steady"), N_("skipped"), N_("failed"),
    N_("sure"), N_("likely"), N_("unsure"), N_("this feeder"), N_("elsewhere"),
    N_("voltage"), N_("current"), N_("other"), N_("forward"), N_("reverse"),
    N_("upstream"), N_("downstream"), N_("positive"), N_("negative"),
    # Classes of voltage events, and their place on the ITIC curve
    N_("momentary"), N_("temporary"), N_("within"), N_("outside"), N_("below"), N_("above"),
    N_("instantaneous sag"), N_("momentary sag"), N_("temporary sag"),
    N_("instantaneous swell"), N_("momentary swell"), N_("temporary swell"),
    N_("momentary interruption"), N_("temporary interruption"),
    N_("millisecond impulsive transient"), N_("microsecond impulsive transient"),
    N_("low-frequency oscillatory transient"), N_("medium-frequency oscillatory transient"),
    N_("high-frequency oscillatory transient"),
    # Doubts of a fault's figures, and why a frequency is blank
    N_("clipping"), N_("saturation"), N_("short window"),
    N_("voltage step"), N_("low voltage"), N_("ring down"),
    # Sources in the sequence of events
    N_("finding"), N_("trip"), N_("breaker"), N_("status"), N_("switch"),
    # Methods and characteristics
    N_("reactance"), N_("takagi"), N_("modified-takagi"), N_("mho"), N_("impedance"),
    N_("quadrilateral"), N_("first-difference"), N_("first-difference-printed"), N_("concentric"),
    N_("sequence-angle"), N_("swing-centre-voltage"),
)  # fmt: skip


def words(key: str) -> str:
    """The key with spaces, but for the hyphen after the prefix "de"."""
    return key.replace("_", "-", int(key.startswith("de_"))).replace("_", " ")


def plural(name: str) -> str:
    if name in _UNCOUNTED:
        return name
    return _PLURALS.get(name) or name + ("es" if name.endswith(("s", "sh", "ch", "x")) else "s")
