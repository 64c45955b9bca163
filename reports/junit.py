"""A regression check as JUnit XML, which CI servers display."""

from collections.abc import Sequence
from xml.etree import ElementTree

from gridsig.reports.safe_text import printable


def junit_xml(outcomes: Sequence[tuple[str, Sequence[str]]]) -> str:
    """One test case for each record, failing with its differences."""
    counts = {"tests": str(len(outcomes)), "failures": str(sum(bool(found) for _, found in outcomes)), "errors": "0"}
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name="gridsig check")
    for file, found in outcomes:
        case = ElementTree.SubElement(suite, "testcase", classname="gridsig.check", name=printable(file))
        if found:
            ElementTree.SubElement(case, "failure", message=printable(found[0])).text = "\n".join(map(printable, found))
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"
