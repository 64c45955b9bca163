import pytest

from gridsig.readers.delimited.fields import number, numbers, split, split_lines


@pytest.mark.parametrize("separator", [",", ";", " "])
@pytest.mark.parametrize("odd", ["", " a , b ,", '"a,b",c', "a,b;;", "a,\tb\r", "a,\xa0b"])
def test_lines_are_split_together_as_they_are_alone(odd, separator):
    lines = ["1,IA,,0", odd]
    assert split_lines(lines, separator) == [split(line, separator) for line in lines]


@pytest.mark.parametrize("decimal", [".", ",", ".,"])
@pytest.mark.parametrize("odd", ["2", "", "nan", "-inf", "1_000", "1,5", "1D3"])
def test_numbers_are_read_together_as_they_are_alone(odd, decimal):
    fields = ["1.234", odd]
    assert numbers(fields, decimal) == [number(field, decimal) for field in fields]
