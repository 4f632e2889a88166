"""The gate's findings as JUnit XML, which CI services display."""

import re
from itertools import groupby
from pathlib import Path
from xml.etree import ElementTree

from bench.errors import UsageError
from bench.gate.judging import FAILING, GateFinding


def write_junit(findings: list[GateFinding], file: Path) -> None:
    root = ElementTree.Element("testsuites")
    for study, group in groupby(findings, key=lambda finding: _legal(finding.study)):
        own = list(group)
        failures = sum(finding.status in FAILING for finding in own)
        counts = {"tests": str(len(own)), "failures": str(failures), "errors": "0"}
        suite = ElementTree.SubElement(root, "testsuite", {"name": study, **counts})
        for finding in own:
            case = ElementTree.SubElement(
                suite, "testcase", classname=study, name=_legal(finding.name)
            )
            message = _legal(f"{finding.status}: {finding.detail}")
            if finding.status in FAILING:
                ElementTree.SubElement(case, "failure", message=message)
            elif finding.detail:
                ElementTree.SubElement(case, "system-out").text = message
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        ElementTree.ElementTree(root).write(file, encoding="utf-8", xml_declaration=True)
    except OSError as error:
        raise UsageError(f"cannot write {file}: {error.strerror}") from None


def _legal(text: str) -> str:
    """Remove control characters, which XML cannot hold."""
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", text)
