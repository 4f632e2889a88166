"""The reference pages and the gallery leave nothing out, and list nothing that is gone."""

import argparse
import re
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import get_args, get_type_hints

import pytest
import yaml

import methods
from bench.cli.parser import build_parser
from bench.compose import schema
from bench.metrics import packaged_metrics

DOCS = Path(__file__).parents[1] / "docs"


def sections(page):
    text = (DOCS / page).read_text(encoding="utf-8")
    _, *parts = re.split(r"^#+ (.*)\n", text, flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def listed(text):
    """The first word of each piece of code in the first column of a table."""
    first_cells = re.findall(r"^\| (`.*?) \|", text, re.M)
    return {word for cell in first_cells for word in re.findall(r"`([\w.-]+)[^`]*`", cell)}


def flags(parser):
    return {flag for action in parser._actions for flag in action.option_strings} - {"-h", "--help"}


def test_every_command_and_flag_is_listed():
    parser, page = build_parser(), sections("cli.md")
    [commands] = [a.choices for a in parser._actions if isinstance(a, argparse._SubParsersAction)]
    assert {heading for heading in page if heading.islower()} == set(commands)
    for name, command in commands.items():
        assert listed(page[name]) == flags(command), name
    assert flags(parser) <= set(re.findall(r"-[\w-]+", "".join(page.values())))


def keys(group, without=()):
    """The keys of a part of the schema. Those of a style have sections of their own."""
    found, inherited = set(), {each.name for base in without for each in fields(base)}
    for each in (each for each in fields(group) if each.name not in inherited):
        if is_dataclass(each.type) and not each.type.__name__.endswith("Style"):
            found |= {f"{each.name}.{key}" for key in keys(each.type)}
        else:
            found.add(each.metadata.get("key", each.name))
    return found


SECTIONS = {
    "Tables and figures": keys(schema.View),
    "Keys of a table": keys(schema.TableSpec, [schema.View, schema.TableStyle]),
    "Style of a table": keys(schema.TableStyle),
    "Keys of a figure": keys(schema.FigureSpec, [schema.View, schema.FigureStyle]),
    "Style of a figure": keys(schema.FigureStyle),
    "Keys of a mark": keys(schema.Mark),
    "Keys of a claim": keys(schema.Claim),
}


@pytest.mark.parametrize("heading", SECTIONS)
def test_every_key_of_an_exhibit_or_a_claim_is_listed(heading):
    assert listed(sections("keys.md")[heading]) == SECTIONS[heading]


def test_every_key_of_a_study_is_listed():
    text = "".join(part for heading, part in sections("keys.md").items() if heading not in SECTIONS)
    expected = keys(schema.Study) | keys(schema.Varying) | {"defaults", "style.tables"}
    assert {key for key in listed(text) if not key.startswith("_")} == expected


def test_every_metric_is_listed_with_its_better_side():
    text = "".join(part for name, part in sections("metrics.md").items() if name != "Statistics")
    sides = dict(re.findall(r"^\| `(\w+).*\| ?(\w*) \|$", text, re.M))
    assert sides == {name: metric.better or "" for name, metric in packaged_metrics().items()}


def test_every_method_is_listed():
    estimators = {name for name in methods.__all__ if hasattr(getattr(methods, name), "fit")}
    table = sections("methods.md")["The methods by name"]
    assert set(re.findall(r"\[`(\w+)`\]", table)) == estimators


def test_the_gallery_has_the_yaml_and_the_output_of_every_kind():
    page = sections("gallery.md")
    study = yaml.safe_load(
        "".join(re.findall(r'```yaml title="gallery.*?\n(.*?)```', "".join(page.values()), re.S))
    )
    table_kinds = get_args(get_type_hints(schema.TableSpec)["kind"])
    for group, kinds in {"figures": schema.FIGURE_KINDS, "tables": table_kinds}.items():
        names = {exhibit["kind"]: exhibit["name"] for exhibit in study[group]}
        assert set(names) == set(kinds)
        for kind, name in names.items():
            assert f"<!-- from: out/{group}/{name}." in page[kind]
