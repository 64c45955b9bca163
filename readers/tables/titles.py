"""What the title of a column says: its name, its unit, and whether it is the time."""

import re
from collections.abc import Sequence

from msgspec import Struct

from gridsig.core.arrays import FloatArray
from gridsig.core.copying import replace
from gridsig.core.record import AnalogChannel
from gridsig.readers.channels.labels import parse_label
from gridsig.readers.channels.units import parse_unit

_TIME_UNITS = {
    1.0: r"s|sec|secs|seconds?|seg|segundos?|sek|sekunden?|secondes?|с|сек|秒",
    1e-3: r"ms|msec|mill?i-?se[ckg]\w*|мс|毫秒",
    1e-6: r"[uµμ]s|[uµμ]sec|mi[ck]ro-?se[ckg]\w*|мкс|微秒",
    1e-9: r"ns|nsec|nano-?se[ckg]\w*|нс|纳秒",
    60.0: r"min|minutes?|minutos?|мин",
    3600.0: r"h|hours?|horas?|ч",
}
_TIME_NAME = (
    r"(?:(?:elapsed|rel\w*|sim\w*|sample)[ _.]?)?(?:t|tt|tout|times?(?:[ _]?stamps?)?|b:tnow|x-axis|tempo|tiempo|temps|"
    r"zeit|tijd|tid|czas|время|时间|時間|时刻|시간)"
)
_OTHER_UNITS = r"(?i)p\.?u\.?|[km]?(?:hz|w|va|var|ohms?|ω)|hz/s|deg|°c?|rad|%|-|sequence|samples?|о\.е\.?"
# The name, all that follows it, and the unit in that.
_UNIT_FORMS = (
    r"(.*\S)\s*(\[([^\[]*)\])",
    r"(.*\S)\s*(\(((?:[^()]|\([^()]*\))*)\))",
    r"(.*\S)( in (\S+))",
    r"(.*[^\s,/])( ?[/,_ ] ?([^\s/,_]+))",
)
_PHASE_MATES = {"A": "BC", "B": "AC", "V": "UW", "S": "RT"}


class Title(Struct, frozen=True):
    name: str
    unit: str = ""
    circuit: str = ""

    def column(self, values: FloatArray) -> AnalogChannel:
        return AnalogChannel(self.name, self.unit, values, circuit=self.circuit)


def seconds_in(unit: str) -> float | None:
    return next((factor for factor, words in _TIME_UNITS.items() if re.fullmatch(words, unit.lower())), None)


def is_time_title(title: Title | AnalogChannel) -> bool:
    """A bare T may as well be a phase or a temperature, so the values must rise too."""
    return bool(re.fullmatch(_TIME_NAME, title.name.lower()) or seconds_in(title.unit) or seconds_in(title.name))


def is_unit(text: str) -> bool:
    text = text.strip("[]() ")
    return parse_unit(text, "voltage").quantity != "other" or bool(seconds_in(text) or re.fullmatch(_OTHER_UNITS, text))


def is_electrical(title: Title | AnalogChannel) -> bool:
    return parse_label(title.name, title.unit).quantity != "other"


def titles(names: Sequence[str], units: Sequence[str] = (), circuits: Sequence[str] = ()) -> list[Title]:
    """From a row of names, which may hold units, and rows of units and of the objects measured."""
    found = [_title(name.removeprefix("'").strip(), names) for name in names]
    for k, unit in enumerate(units[: len(found)]):
        found[k] = replace(found[k], unit=found[k].unit or unit.strip("[]() "))
    for k, circuit in enumerate(circuits[: len(found)]):
        found[k] = replace(found[k], circuit=circuit)
    return found


def _title(text: str, beside: Sequence[str]) -> Title:
    if timed := re.fullmatch(rf"(?i)({_TIME_NAME})[\W_]*(?:in |en |em )?({'|'.join(_TIME_UNITS.values())})\W*", text):
        return Title(timed[1], timed[2])
    found = next(filter(None, (re.fullmatch(form, text[:300]) for form in _UNIT_FORMS)), None)
    if not found:
        return Title(text)
    name, unit = found[1], found[3].strip()
    # In I_A beside I_B, or V(A) beside V(C), the letter is a phase.
    mates = (name + found[2].replace(unit, mate) for mate in _PHASE_MATES.get(unit.upper(), ""))
    if any(mate.upper() == other.upper() for mate in mates for other in beside) or unit in ("B", "C", "a", "b", "c"):
        return Title(text)
    if found[2][0] == "[" and not unit.isdigit():
        return Title(name, unit)
    bracketed = found[2][0] == "(" or found[2].split()[0] == "in"
    named, stated = parse_label(name).quantity, parse_unit(unit).quantity
    # After a mere underscore or blank, only a unit that suits the name is one: Va_kV, but not Bus_A or V_A.
    if is_unit(unit) and (
        bracketed or (stated != "other" and (named == stated or (len(unit) > 1 and unit[1] in "VA")))
    ):
        return Title(text) if (named, unit) == ("voltage", "A") else Title(name, unit)
    return Title(text)
