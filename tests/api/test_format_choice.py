from pathlib import Path

import pytest

from gridsig.core import plugins
from gridsig.core.errors import UsageError
from gridsig.outputs.formats import choose_format, picture_format

OF_AN_ARCHIVE = ("text", "csv", "json", "html", "xlsx")


@pytest.mark.parametrize(
    ("file", "name"),
    [("a", "text"), ("a.TXT", "text"), ("a.text", "text"), ("a.htm", "html"), ("a.b.Json", "json"), ("a.xlsx", "xlsx")],
)
def test_an_extension_means_the_same_to_every_command(file, name):
    assert choose_format(None, Path(file), OF_AN_ARCHIVE) == name
    assert choose_format(None, Path(file), plugins.names("reports")) == name


def test_a_format_that_the_command_lacks_is_refused_unless_it_has_a_default():
    assert choose_format(None, Path("a.ndjson"), plugins.names("reports")) == "jsonl"
    assert choose_format(None, Path("a.ndjson"), ("text", "json"), otherwise="text") == "text"
    with pytest.raises(UsageError, match=r"extension \.ndjson"):
        choose_format(None, Path("a.ndjson"), OF_AN_ARCHIVE)


def test_a_name_goes_before_the_extension():
    assert choose_format("csv", Path("a.json"), OF_AN_ARCHIVE) == "csv"


@pytest.mark.parametrize("file", ["a", "a.txt", "a.jpg"])
def test_a_figure_needs_a_picture_s_extension(file):
    assert picture_format(Path("a.SVG")) == "svg"
    with pytest.raises(UsageError, match=r"\.png, \.svg or \.pdf"):
        picture_format(Path(file))
