"""Refresh the catalogs in reports/locale from the source: `python tools/catalogs.py`.

New messages are added untranslated and listed; those no longer used are dropped.
"""

import ast
import io
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po

from gridsig.diagnosis.causes import CAUSES
from gridsig.reports.terms import plural, words

ROOT = Path(__file__).parent.parent
CATALOGS = sorted((ROOT / "reports" / "locale").glob("*.po"))
_NO_MESSAGES = {"tests", "tools", "benchmarks", "build"}
_SINGULAR, _PLURAL = ("_", "N_", "say", "each"), ("ngettext", "noun")
# Dates and placeholders would make every refresh a conflict between branches.
_IDLE_LINES = re.compile(r'(?m)^(#,.*|"(Project-Id|Report-Msgid|POT?-|Last-Tr|Language-Team|Generated-By).*)\n')

MessageId = str | tuple[str, str]


def in_python(source: str) -> Iterator[MessageId]:
    """Babel's own scanner does not look inside f-strings before Python 3.12, or at both arms of a condition."""
    for call in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)):
        name = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
        texts = [text for argument in call.args for text in _literals(argument)]
        if name in _SINGULAR:
            yield from texts
        elif name in _PLURAL and texts:
            yield texts[0], texts[1]


def _literals(node: ast.expr) -> list[str]:
    if isinstance(node, ast.IfExp):
        return _literals(node.body) + _literals(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) and node.value else []


def extracted() -> Catalog:
    found = Catalog()
    for name in (words(key) for key in CAUSES if key not in ("quiet", "unknown")):
        found.add((name, plural(name)))
    for package in sorted(path.parent for path in ROOT.glob("*/__init__.py") if path.parent.name not in _NO_MESSAGES):
        for path in sorted(package.rglob("*.py")):
            for message in in_python(path.read_text(encoding="utf-8")):
                found.add(message)
        for path in sorted(package.rglob("templates/*.html")):
            for _, message, *_ in extract_from_file("jinja2.ext:babel_extract", path, {"say": None}):
                found.add(message)
    return found


def load(path: Path) -> Catalog:
    with path.open("rb") as file:
        return read_po(file, abort_invalid=True)


def save(catalog: Catalog, path: Path) -> None:
    text = io.BytesIO()
    write_po(text, catalog, width=0, no_location=True, sort_output=True, ignore_obsolete=True)
    path.write_text(_IDLE_LINES.sub("", text.getvalue().decode()).rstrip() + "\n", encoding="utf-8", newline="\n")


def untranslated(catalog: Catalog) -> list[MessageId]:
    return [m.id for m in catalog if m.id and not all(m.string if m.pluralizable else [m.string])]


def main() -> int:
    template, missing = extracted(), []
    for path in CATALOGS:
        catalog = load(path)
        catalog.update(template, no_fuzzy_matching=True)
        save(catalog, path)
        missing += [f"{path.name}: translate {message!r}" for message in untranslated(catalog)]
    print(*missing or ["Every message is translated."], sep="\n")
    return bool(missing)


if __name__ == "__main__":
    sys.exit(main())
