import pytest

from gridsig.readers.delimited.fields import split, split_lines


@pytest.mark.parametrize("separator", [",", ";", " "])
@pytest.mark.parametrize("odd", ["", " a , b ,", '"a,b",c', "a,b;;", "a,\tb\r", "a,\xa0b"])
def test_lines_are_split_together_as_they_are_alone(odd, separator):
    lines = ["1,IA,,0", odd]
    assert split_lines(lines, separator) == [split(line, separator) for line in lines]
