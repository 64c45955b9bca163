"""The `[[lines]]` of a settings file: each line's ends, sections and towers, as a rule for either end."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from gridsig.core.errors import UsageError, bad_setting
from gridsig.core.messages import _, about, system_cause
from gridsig.core.settings.fields import parsed
from gridsig.core.settings.route import LineEnd, Route, Section, Tower
from gridsig.core.settings.rules import SELECTORS, Rule, as_patterns
from gridsig.core.settings.sections import LineSettings

_SUMMED = ("length_km", "z1_ohm", "z0_ohm", "susceptance_us")
_SURVEY_SLACK = 1.02


def line_rules(tables: Sequence[Mapping[str, Any]], folder: Path) -> Iterator[Rule]:
    names: set[str] = set()
    for number, table in enumerate(tables, 1):
        name = str(table.get("name") or number)
        try:
            if name in names:
                raise bad_setting(_("another line has this name"))
            names.add(name)
            yield from _rules(name, {key: value for key, value in table.items() if key != "name"}, folder)
        except UsageError as error:
            raise bad_setting(_("line {name}: {cause}", name=name, cause=error.message)) from None


def _rules(name: str, table: dict[str, Any], folder: Path) -> Iterator[Rule]:
    ends, parts, towers = table.pop("ends", None), table.pop("sections", None), table.pop("towers", [])
    values = parsed(table, "line", LineSettings)
    if parts:
        sections = tuple(map(_section, parts if isinstance(parts, list) else [parts]))
        values |= _totals(sections, values)
    elif values.get("length_km"):
        sections = (Section(values["length_km"]),)
    else:
        raise bad_setting(_("give its length_km, or its sections"))
    route = Route(name, sections, _towers(towers, folder, values["length_km"]))
    if not isinstance(ends, list) or len(ends) != 2:
        raise bad_setting(_('give its two ends, as in ends = ["NORTH", "SOUTH"]'))
    for number, end in enumerate(ends):
        station, file, group = _selectors(end)
        line_end = LineEnd(route.reversed() if number else route, number)
        yield Rule({f"line.{key}": value for key, value in values.items()}, station, file, group, line_end=line_end)


def _section(table: object) -> Section:
    if not isinstance(table, dict):
        raise bad_setting(_("write each {name} table as [[{name}]], with double brackets", name="lines.sections"))
    values = parsed(table, "sections", Section)
    if not values.get("length_km"):
        raise bad_setting(_("each section needs a length_km"))
    LineSettings(values.get("z1_ohm"), values.get("z0_ohm"))  # Checks their signs.
    return Section(**values)


def _totals(sections: Sequence[Section], own: Mapping[str, Any]) -> dict[str, Any]:
    totals = {}
    for key in _SUMMED:
        given = [value for section in sections if (value := getattr(section, key)) is not None]
        if given and (key in own or (len(given) < len(sections) and key != "susceptance_us")):
            raise bad_setting(_("give {key} for every section, or for the whole line alone", key=key))
        if len(given) == len(sections):
            totals[key] = sum(given)
    if "z1_ohm" in own and len({section.kind for section in sections}) > 1:
        raise bad_setting(_("a cable's impedance is unlike an overhead line's; give z1_ohm for each section"))
    return totals


def _selectors(end: object) -> Iterator[tuple[str, ...] | None]:
    table = end if isinstance(end, dict) else {"station": end}
    if table.keys() - set(SELECTORS) or not table.keys() & {"station", "file"}:
        raise bad_setting(_("an end is a station's name, or a table with station or file, and perhaps group"))
    return (as_patterns(table.get(key)) for key in SELECTORS)


def _towers(given: object, folder: Path, length_km: float) -> tuple[Tower, ...]:
    """From distances, numbered from 1; from a table of names and distances; or from a CSV file of those."""
    pairs: list[Any]
    if isinstance(given, str):
        pairs = _tower_rows(folder / given)
    elif isinstance(given, dict):
        pairs = list(given.items())
    else:
        pairs = list(enumerate(given if isinstance(given, list) else [given], 1))
    towers = []
    for name, written in pairs:
        km = str(written)
        try:
            towers.append(Tower(str(name).strip(), float(km.replace(",", "."))))
        except ValueError:
            raise bad_setting(_("tower {name} is at {km!r}, which is no distance", name=str(name), km=km)) from None
    if stray := next((tower for tower in towers if not 0 <= tower.km <= _SURVEY_SLACK * length_km), None):
        raise bad_setting(_("tower {name}, at {km:g} km, is off the line", name=stray.name, km=stray.km))
    if isinstance(given, list) and any(a.km >= b.km for a, b in pairwise(towers)):
        raise bad_setting(_("give each tower's distance from the first end, not the spans"))
    return tuple(sorted(towers, key=lambda tower: tower.km))


def _tower_rows(path: Path) -> list[list[str]]:
    try:
        text = path.read_text(encoding="utf-8-sig", errors="replace")
        delimiter = next((mark for mark in ";\t" if mark in text), ",")
        rows = [[*row, ""][:2] for row in csv.reader(io.StringIO(text), delimiter=delimiter) if any(row)]
    except OSError as error:
        raise bad_setting(about(path.name, system_cause(error))) from None
    except (csv.Error, ValueError) as error:
        raise bad_setting(about(path.name, str(error))) from None
    has_titles = bool(rows) and not any(map(str.isdigit, rows[0][1]))
    return rows[has_titles:]
