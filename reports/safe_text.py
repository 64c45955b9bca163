"""Text from a record is shown, never obeyed."""

import re

# Terminal controls, direction overrides, the lone surrogates of undecodable file names, and what XML forbids.
_CONTROLS = "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"


def printable(text: str) -> str:
    if text.isprintable():  # None of them is.
        return str(text)
    return re.sub(_CONTROLS, lambda found: " " if found[0] in "\t\r\n" else "?", text)


def spreadsheet_text(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from taking the cell for a formula."""
    text = printable(text)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@", "＝", "＋", "－", "＠")) else text
