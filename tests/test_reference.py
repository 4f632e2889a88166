"""The API reference lists the arguments that each public class really takes."""

import inspect

import griffe
import pytest

import bench
import dgps
import methods

EXPORTS = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (bench, dgps, methods)
    for name in package.__all__
}


def documented(thing):
    """The names under Parameters, as the site reads them. None if there is no such section."""
    docstring = griffe.Docstring(inspect.getdoc(thing))
    for section in docstring.parse("numpy", warnings=False):
        if section.kind is griffe.DocstringSectionKind.parameters:
            return sorted(parameter.name.lstrip("*") for parameter in section.value)
    return None


@pytest.mark.parametrize("name", EXPORTS)
def test_the_documented_arguments_are_those_of_the_signature(name):
    thing = EXPORTS[name]
    listed = documented(thing)
    is_estimator = hasattr(thing, "fit")
    if listed is not None or is_estimator:
        assert (listed or []) == sorted(inspect.signature(thing).parameters)
