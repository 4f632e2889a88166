"""Parse YAML without the surprises of its version 1.1, which PyYAML and OmegaConf follow.

There 20:30 is 1230, 010 is 8, .5e3 is text, the label `no` is false, and a repeated key may win.
"""

import re
import warnings
from pathlib import Path
from typing import Any, ClassVar

import yaml

from bench.errors import UsageError, first_line

TAG = "tag:yaml.org,2002:"
WORDS = {"yes": True, "on": True, "no": False, "off": False}
# Under these keys, those words can only be text.
TEXT_KEYS = {"title", "notes", "labels", "only", "method", "setting", "response", "relative_to"}
# Under these keys, a number is text too, as it was typed.
NAME_KEYS = {"cache", "file", "name", "out", "title"}
MOST_NODES = 1_000_000
NUMBERS = {
    "int": r"[-+]?(?:[0-9][0-9_]*|0x[0-9a-fA-F]+|0b[01]+)$",
    "float": r"(?:[-+]?(?:(?:[0-9][0-9_]*\.?[0-9_]*|\.[0-9][0-9_]*)(?:[eE][-+]?[0-9]+)?"
    r"|\.(?:inf|Inf|INF))|\.(?:nan|NaN|NAN))$",
}


class _Loader(yaml.SafeLoader):
    yaml_implicit_resolvers: ClassVar[dict] = {
        first: [rule for rule in rules if rule[0][len(TAG) :] in ("bool", "null", "merge")]
        for first, rules in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def whole_number(self, node: yaml.ScalarNode) -> int:
        text = node.value.replace("_", "")
        return int(text, 0 if re.search("[xb]", text) else 10)

    def path(self, _: str, node: yaml.SequenceNode) -> str:
        """Read a path as OmegaConf writes it."""
        return str(Path(*self.construct_sequence(node)))


for _kind, _pattern in NUMBERS.items():
    _Loader.add_implicit_resolver(TAG + _kind, re.compile(_pattern), list("-+.0123456789"))
_Loader.add_constructor(TAG + "int", _Loader.whole_number)
_Loader.add_multi_constructor(TAG + "python/object/apply:pathlib.", _Loader.path)


def read_text(file: Path) -> str:
    """Read text as editors on any system save it. A guessed code page comes with a warning."""
    try:
        return file.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise UsageError(f"cannot read {file}: {first_line(error)}") from None
    except UnicodeDecodeError:
        from dgps.files.text import read_lines

        try:
            return "".join(read_lines(file.read_bytes(), None, []))
        except ValueError:
            raise UsageError(f"cannot read {file}: it is not text; save it as UTF-8") from None


def parse_mapping(text: str, file: Path) -> dict[str, Any]:
    try:
        loader = _Loader(text)
        root = loader.get_single_node()
        if root is None:
            return {}
        if not isinstance(root, yaml.MappingNode):
            raise UsageError(f"{file} must hold keys and their values")
        _Checker(loader, file).visit(root, [], is_text=False)
        return loader.construct_document(root)
    except UsageError:
        raise
    except RecursionError:
        raise UsageError(f"{file} is nested too deeply") from None
    except (yaml.YAMLError, ValueError) as error:
        cause = " ".join(str(error).replace('in "<unicode string>",', "at").split())
        raise UsageError(f"{file} is not valid YAML: {cause}") from None


class _Checker:
    def __init__(self, loader: _Loader, file: Path) -> None:
        self.loader = loader
        self.file = file
        self.sizes: dict[yaml.Node, int | None] = {}

    def visit(self, node: yaml.Node, path: list[str], is_text: bool) -> int:
        """Count the nodes that this one stands for, once aliases are filled in."""
        if node in self.sizes:
            known = self.sizes[node]
            if known is None:
                where = ".".join(path)
                raise self._error(node, f"{where} is an alias of what holds it, which is a cycle")
            return known
        self.sizes[node] = None
        size = 1
        if isinstance(node, yaml.MappingNode):
            self._settle_keys(node)
            for key, item in node.value:
                name = str(key.value)
                is_name = name == "file" or (name in NAME_KEYS and not path)
                if is_name and item.tag in (TAG + "int", TAG + "float"):
                    item.tag = TAG + "str"
                size += self.visit(item, [*path, name], is_text or self._is_text(name, item))
        elif isinstance(node, yaml.SequenceNode):
            size += sum(self.visit(v, [*path, str(k)], is_text) for k, v in enumerate(node.value))
        elif node.tag == TAG + "bool" and node.value.lower() in WORDS:
            self._settle_word(node, is_text)
        if size > MOST_NODES:
            raise self._error(node, f"its aliases stand for over {MOST_NODES:,} values")
        self.sizes[node] = size
        return size

    def _is_text(self, key: str, item: yaml.Node) -> bool:
        is_object = isinstance(item, yaml.MappingNode) and key not in ("labels", "only")
        return key in TEXT_KEYS and not is_object

    def _settle_keys(self, mapping: yaml.MappingNode) -> None:
        seen: set[Any] = set()
        for key, _ in mapping.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self._error(key, "a key must be a word or a number")
            if key.tag == TAG + "null" or key.value.lower() in WORDS:
                key.tag = TAG + "str"
            if key.tag != TAG + "merge":
                # 1 and 1.0 are one key to Python, and 1 and '1' are one label.
                value = self.loader.construct_object(key)
                if {value, str(value)} & seen:
                    raise self._error(key, f"found duplicate key {key.value}")
                seen |= {value, str(value)}

    def _settle_word(self, node: yaml.Node, is_text: bool) -> None:
        if is_text:
            node.tag = TAG + "str"
            return
        meaning = str(WORDS[node.value.lower()]).lower()
        advice = f"{node.value} is read as {meaning}; write that, or '{node.value}' for the word"
        warnings.warn(str(self._error(node, advice)), stacklevel=1)

    def _error(self, node: yaml.Node, text: str) -> UsageError:
        return UsageError(f"{self.file}, line {node.start_mark.line + 1}: {text}")
