"""The lines above a table's rows: names, units, objects and an instrument's settings."""

import re

from msgspec import Struct

from gridsig.core.copying import replace
from gridsig.readers.delimited.fields import BLANKS, is_number, number, split, unwrapped
from gridsig.readers.delimited.rows import commas_in_numbers
from gridsig.readers.source import Source
from gridsig.readers.tables.shape import Shape
from gridsig.readers.tables.titles import Title, is_unit, seconds_in, titles

_LINES_SEARCHED = 8
_STEP_KEYS = r"(?:sampl\w* ?(?:interval|period|time)|increment|time ?step|delta[ _]?[tx]|dt)"
_RATE_KEYS = r"(?:sampl\w*[ _]?(?:rate|freq\w*)|fs|taxa de amostragem)"
_HERTZ = r"([kM]?)(?:Hz|Sa?/s|sps|samples/s)|"


class TableHeading(Struct, frozen=True):
    titles: dict[int, Title]
    """By field, for those that have one."""
    settings: dict[str, str]
    """By their name in lower case."""
    text: str

    @property
    def rate_hz(self) -> float | None:
        for key, text in self.settings.items():
            name, _bracket, unit = (part.strip(" )]") for part in key.replace("[", "(").partition("("))
            found = re.fullmatch(r"([-+\d.,eE]+)\s*(.*)", text)
            value = found and number(found[1], "." if re.fullmatch(r"(?!0).*,\d{3}", found[1]) else ".,")
            if not (found and value and 1e-12 < value < 1e12):
                continue
            unit = found[2] or unit
            if re.fullmatch(_STEP_KEYS, name) and (step := seconds_in(unit or "s")):
                return 1 / (value * step)
            if re.fullmatch(_RATE_KEYS, name) and (hertz := re.fullmatch(_HERTZ, unit, re.IGNORECASE)):
                return value * {"k": 1e3, "m": 1e6, "": 1.0}[(hertz[1] or "").lower()]
        return None


def read_heading(shape: Shape, source: Source) -> TableHeading:
    lines = [unwrapped(line) if shape.wrapped else line for line in shape.above]
    lines = [bare for line in lines if (bare := re.sub(r"^\s*(?:#+|%|//|!)(?![,;\t])", "", line)).strip(' \t,;|-=*_"')]
    rows = [_fields(line, shape) for line in lines[::-1][:_LINES_SEARCHED]]
    settings = _settings(lines, shape)
    at = next((k for k, row in enumerate(rows) if _fits(row, shape)), None)
    names: list[str] = []
    units: list[str] = []
    circuits: list[str] = []
    if at is not None:
        names, above = rows[at], next((row for row in rows[at + 1 : at + 2] if _fits(row, shape)), [])
        if above and _are_units(names, shape):
            names, units = above, names
        elif above and all(re.match(r"[a-z]:", name) for name in filter(None, names)):
            circuits = above  # PowerFactory names the object over each of its variables.
        elif _are_units(names, shape) and len({*names}) < len(names):
            names, units = [""] * len(names), names
        if "Increment" in names:  # Rigol gives the time's start and step as two more columns of the heading.
            settings |= {name.lower(): value for name, value in zip(names, units, strict=False)}
            names = names[: names.index("Start" if "Start" in names else "Increment")]
    elif rows and shape.separator == "," and _is_too_narrow(rows[0], shape):
        raise commas_in_numbers(source, len(shape.above) + 1)
    found = dict(enumerate(titles(names, units, circuits)))
    return TableHeading(_with_scope_settings(found, settings, shape), settings, "\n".join(lines)[:4000].strip())


def _fields(line: str, shape: Shape) -> list[str]:
    """Between blanks, names may hold blanks themselves, and a unit may stand apart from its name."""
    if shape.separator != BLANKS:
        ways = [split(line, shape.separator)]
        ways += [re.split(rf"{re.escape(shape.separator)}(?![^(\[]*[)\]])", line)] * ('"' not in line)
        if shape.separator == "\t" and "\t" not in line and len(line.split()) == len(shape.numeric):
            ways.append(line.split())
    else:
        ways = [re.split(r"\s*\t\s*|\s{2,}", line.strip()), re.findall(r'"[^"]*"|\S+(?: +[(\[][^)\]]*[)\]])?', line)]
        ways += [split(line, BLANKS), split(line, ",")]
    ways = [[field.strip(' "') for field in way] for way in ways]
    return next((way for way in ways if _fits(way, shape)), ways[0])


def _fits(row: list[str], shape: Shape) -> bool:
    """It has a title for each column, and no measured value."""
    numeric = shape.numeric
    if len(row) <= numeric[-1] or any(is_number(row[k]) and not re.fullmatch(r"\d{1,2}", row[k]) for k in numeric):
        return False
    extra = [field for field in row[len(shape.kinds) :] if field]
    if extra and not (extra[-1] == "Increment" or (is_number(extra[-1]) and _are_units(row, shape))):
        return False
    return sum(bool(row[k]) for k in numeric) * 2 > len(numeric) - (not row[numeric[0]])


def _are_units(row: list[str], shape: Shape) -> bool:
    given = [row[k] for k in shape.numeric if row[k]]
    units = sum(is_unit(unit) or unit[0] + unit[-1] in ("[]", "()") for unit in given)
    return 2 * units >= len(given) if len(given) > 3 else 2 * units > len(given)


def _is_too_narrow(row: list[str], shape: Shape) -> bool:
    """Are there fewer names than whole numbers, as when decimal commas have split the values?"""
    names = [name for name in row if name]
    whole = not any("." in field for field in shape.rows[0])
    return whole and 1 < len(names) < len(shape.numeric) <= 2 * len(names) and not any(map(is_number, names))


def _settings(lines: list[str], shape: Shape) -> dict[str, str]:
    pairs = [[*row, "", ""][:2] for row in shape.rows] if shape.settings_beside else []
    for line in lines:
        fields = split(line, shape.separator) if shape.separator != BLANKS else re.split(r"\t+|\s{2,}", line.strip())
        key, value, unit = [*fields, "", "", ""][:3]
        named = re.fullmatch(r"([^:=]+)[:=](.+)", key)
        pairs.append([named[1], named[2]] if named else [key, f"{value} {unit}" if is_unit(unit) else value])
    return {key.strip(" :=").lower(): value.strip() for key, value in pairs if key}


def _with_scope_settings(found: dict[int, Title], settings: dict[str, str], shape: Shape) -> dict[int, Title]:
    """Tektronix states units, and sometimes the channel's name, among its settings."""
    if "vertical units" not in settings:
        return found
    time, *channels = shape.numeric
    listed = next(
        (split(line, shape.separator) for line in shape.above if line.lstrip('"').startswith("Vertical Units")), []
    )
    found = found | {time: Title("time", settings.get("horizontal units", "s"))}
    for k in channels:
        title = found.get(k) or Title(settings.get("source", "") if len(channels) == 1 else "")
        found[k] = replace(title, unit=title.unit or "".join(listed[k : k + 1]) or settings["vertical units"])
    return found
