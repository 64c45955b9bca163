"""A regression check as JUnit XML, which CI servers display."""

from collections.abc import Mapping, Sequence
from xml.etree import ElementTree

from gridsig.reports.safe_text import printable


def junit_xml(outcomes: Sequence[tuple[str, Sequence[str]]], errors: Mapping[str, str]) -> str:
    """One test case for each record, failing with its differences, and in error where it could not be judged."""
    cases = {**dict.fromkeys(errors, ()), **dict(outcomes)}
    failures = sum(bool(found) for found in cases.values())
    in_error = {file for file in errors if not cases[file]}
    counts = {"tests": str(len(cases)), "failures": str(failures), "errors": str(len(in_error))}
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name="gridsig check")
    for file, found in cases.items():
        case = ElementTree.SubElement(suite, "testcase", classname="gridsig.check", name=printable(file))
        if found:
            ElementTree.SubElement(case, "failure", message=printable(found[0])).text = "\n".join(map(printable, found))
        elif file in in_error:
            ElementTree.SubElement(case, "error", message=printable(errors[file]))
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"
