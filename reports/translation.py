"""Put a message into another language through its gettext catalog, `locale/LANGUAGE.po`.

The catalog is read as it is written, so there is no compiled copy to build, ship or let go stale.
"""

import gettext
import json
import re
from collections.abc import Callable, Mapping
from functools import cache
from importlib.resources import files
from string import Formatter

from msgspec import Struct

from gridsig.core.messages import Value

_FIELD = re.compile(r'(?m)^(msgid|msgid_plural|msgstr)(?:\[\d+\])? ((?:".*"\s*)+)')


class Catalog(Struct, frozen=True):
    forms: Mapping[str, list[str]]
    """For each English template its translation, or one for each plural form."""
    plural_form: Callable[[int], int]

    @classmethod
    def parsed(cls, po: str) -> "Catalog":
        found: dict[str, list[str]] = {}
        forms: list[str] = []
        for keyword, lines in _FIELD.findall(po):
            text = "".join(map(json.loads, lines.strip().split("\n")))
            if keyword == "msgid":
                found[text] = forms = []
            elif keyword == "msgstr":
                forms.append(text)
        rule = re.findall(r"plural=([^;\n]+)", found.pop("")[0])[0]
        return cls({english: forms for english, forms in found.items() if all(forms)}, gettext.c2py(rule))

    def translated(self, template: str, values: Mapping[str, Value]) -> str | None:
        """None for what the catalog lacks, such as an outside plug-in's words."""
        if not (forms := self.forms.get(template)):
            return None
        count = float(values.get("count", 1)) if len(forms) > 1 else 1
        # The rules of gettext know only whole numbers; a fraction takes the plural.
        form = forms[self.plural_form(int(count) if count % 1 == 0 else 2)] if len(forms) > 1 else forms[0]
        try:
            return _DecimalComma().vformat(form, (), values)
        except (LookupError, TypeError, ValueError):  # Stored by a release whose message had other values.
            return None


class _DecimalComma(Formatter):
    def format_field(self, value: object, format_spec: str) -> str:
        text = format(value, format_spec)
        return text if isinstance(value, str) else text.replace(".", ",")


@cache
def catalog(language: str) -> Catalog:
    return Catalog.parsed(files("gridsig.reports").joinpath(f"locale/{language}.po").read_text(encoding="utf-8"))
