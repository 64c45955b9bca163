import pytest

from gridsig.readers.delimited.fields import split


@pytest.mark.parametrize(
    ("line", "fields"),
    [
        ("1,IA,,0", ["1", "IA", "", "0"]),
        ("", [""]),
        (" a , b ,", ["a", "b", ""]),
        ('"a,b",c', ["a,b", "c"]),
        ("a,b;;", ["a", "b"]),
        ("a,\tb\r", ["a", "b"]),
        ("a,\xa0b", ["a", "b"]),
    ],
)
def test_fields_lose_their_blanks_quotes_and_foreign_line_ends(line, fields):
    assert split(line, ",") == fields
