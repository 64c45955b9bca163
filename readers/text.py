"""Bytes to text, in the code pages that recorders use.

General detectors misread a few short names, so each likely code page is scored on how much its reading looks like
the language that it serves.
"""

import codecs
import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise

from msgspec import Struct

from gridsig.core.messages import _
from gridsig.core.record import Notice

_RUSSIAN_BY_FREQUENCY = "оеаинтсрвлкмдпуяызбгчйхжшюцщэфьъёіїє"
_COMMON_ACCENTS = "áàâãçéêèíóôõúüñäößåøæëîïûù°ºªµ²³–—’“”±§"
_COMMON_HANZI = (
    "电压流相线路母开关保护变主高中低侧站段号零序差动跳闸合位置故障录波器装备用进出机发容抗网系统启告警信接地过速断重"
    "联分支南北东西山河江海城新大小一二三四控制单元频率功无有角时间通道量入投退作复归远方同期对自厂配"
)
_TEXT_CODE_PAGES = ("cp1252", "cp1251", "cp866", "gb18030")
_MARKS = ((codecs.BOM_UTF8, "utf-8-sig"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
_TO_COMMAS = bytes.maketrans(b";\r\n", b",,,")
_MINUS_SIGNS = "[\u2010-\u2015\u2212]"


class Decoded(Struct, frozen=True):
    text: str
    encoding: str
    guessed: bool = False


def wide_encoding(raw: bytes) -> str | None:
    """The UTF-16 variant, if the bytes are UTF-16 with a mark, or without one but plainly so."""
    if raw[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    head = raw[:400]
    if 0 not in head:
        return None
    for zeros, letters, name in ((head[1::2], head[::2], "utf-16-le"), (head[::2], head[1::2], "utf-16-be")):
        if len(head) >= 16 and zeros.count(0) > 0.6 * len(zeros) and not letters.count(0) and b"\0\0" not in head:
            return name
    return None


def narrowed(raw: bytes) -> bytes:
    """Text whose digits and punctuation are single ASCII bytes, whichever way it was saved."""
    if wide := wide_encoding(raw):
        return raw.decode(wide, "replace").encode()
    return raw.removeprefix(codecs.BOM_UTF8)


def decode(raw: bytes, encoding: str | None = None) -> Decoded:
    """A byte-order mark wins over `encoding`, which wins over detection."""
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if known := marked or encoding or wide_encoding(raw):
        return Decoded(raw.decode(known, "replace"), known)
    if raw.isascii():
        return Decoded(raw.decode("ascii"), "ascii")
    lenient = raw.decode("utf-8", "replace")
    # Devices cut names at a byte count, which can leave half a character in text that is otherwise UTF-8.
    broken = lenient.count("\ufffd")
    if broken * 3 <= len(lenient) - len(lenient.encode("ascii", "ignore")) and broken <= 2 + len(lenient) // 1000:
        return Decoded(lenient, "utf-8", guessed=broken > 0)
    fields = raw[:200_000].translate(_TO_COMMAS).split(b",")
    sample = b" ".join([field for field in fields if not field.isascii()])[:4000]
    best = max(_TEXT_CODE_PAGES, key=lambda name: _score(sample, name))
    return Decoded(raw.decode(best, "replace"), best, guessed=True)


def utf8_or(code_page: str, raw: bytes) -> str:
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode(code_page, "replace")


def guessed_encoding(decoded: Decoded) -> Notice:
    message = _(
        "The text is not UTF-8; it was read as {encoding}. If names look wrong, use --encoding.",
        encoding=decoded.encoding,
    )
    return Notice("encoding-guessed", message)


def name_encoding(names: list[bytes], stated: str | None) -> str:
    """The code page of file names. Windows zips them in its DOS code page, which is seldom that of their text."""
    sample = b" ".join(names)[:4000]
    as_utf8 = sample.decode("utf-8", "replace").rstrip("\ufffd")
    if "\ufffd" not in as_utf8 and not as_utf8.isascii():
        return "utf-8"
    code_pages = [*_TEXT_CODE_PAGES, "cp850"]
    stated = codecs.lookup(stated).name if stated else None
    if stated and stated not in code_pages and not stated.startswith("utf"):
        return stated
    return max(code_pages, key=lambda name: _score(sample, name) + (name == stated))


def lines_of(text: str) -> list[str]:
    """Lines under any line end. Unlike `splitlines`, control characters in a name do not break a line."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.split("\n")


def plain_minus(text: str) -> str:
    """Word processors turn the minus sign into a dash."""
    return text if text.isascii() else re.sub(_MINUS_SIGNS, "-", text)


def _score(sample: bytes, code_page: str) -> float:
    """Each run of non-ASCII characters is scored with the ASCII letters that touch it."""
    words = re.findall(r"(?:(?<=([A-Za-z]))|)([^\x00-\x7f]+)(?=([A-Za-z]?))", sample.decode(code_page, "replace"))
    return sum(count * _SCORERS[code_page](*word) for word, count in Counter(words).items())


def _western_score(before: str, run: str, after: str) -> float:
    accent_score = (1.2 if before or after else 0.5) if len(run) <= 2 else -0.5
    score = sum(accent_score if letter.lower() in _COMMON_ACCENTS else -1 for letter in run)
    return score - 1.5 * (before.isupper() and not after and run.islower() and before in "UI")


def _cyrillic_score(before: str, run: str, after: str) -> float:
    score = 0.0
    for letter in run:
        rank = _RUSSIAN_BY_FREQUENCY.find(letter.lower())
        score += 1 - rank / 45 if rank >= 0 else 0.8 if letter == "№" else -2
    return score - 0.7 * sum(a.islower() and b.isupper() for a, b in pairwise(run)) - before.islower() - after.islower()


def _chinese_score(_before: str, run: str, _after: str) -> float:
    score = 0.0
    for letter in run:
        pair = letter.encode("gb2312", "ignore")
        score += 2.4 if letter in _COMMON_HANZI else -3 if len(pair) != 2 else 1.1 if pair[0] < 0xD8 else -0.5
    return score


_SCORERS: dict[str, Callable[[str, str, str], float]] = {
    "cp850": _western_score,
    "cp1252": _western_score,
    "cp1251": _cyrillic_score,
    "cp866": _cyrillic_score,
    "gb18030": _chinese_score,
}
