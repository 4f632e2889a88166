"""Put the recorded arguments of a generator or a method into sentences."""

import ast
import re

from bench.compose.formulas import END, GREEK, START, fault
from bench.render.captions import listed, sentences

# For each argument, the values that it takes. A part, such as `design`, has its class as its value.
Arguments = dict[str, list[str]]
# The arguments of the packaged generators that have a usual name in a paper.
PHRASES = {
    "n": "{} training rows",
    "n_val": "{} validation rows",
    "n_test": "{} test rows",
    "p": "{} predictors",
    "snr": "a signal-to-noise ratio of {}",
}
PARTS = {"design": "Predictors", "coef": "Slopes"}
SYMBOL_OF = {"coef": "beta"}
FUNCTIONS = {"abs": "|%s|", "sqrt": r"\sqrt{%s}", "exp": r"\exp(%s)", "log": r"\log(%s)"}
# Each with how tightly it binds.
OPERATORS = {
    ast.Add: (" + ", 1),
    ast.Sub: (" - ", 1),
    ast.Mult: (r" \cdot ", 2),
    ast.MatMult: (r"\,", 2),
    ast.Div: (" / ", 2),
}
_CLASS = re.compile(r"([\w.]+) \((.*)\)", re.DOTALL)
_NUMBER = re.compile(r"(?<![\w.])\d+\.\d{5,}(?![\w.])")
_TERM = r"(?:(?:abs|exp|log|sqrt)?\((?:[^()]|\([^()]*\))*\)|-?[A-Za-z0-9_]+(?:\.\d+)?)"
_EXPRESSION = re.compile(rf"(?<![\w)]){_TERM}(?: (?:\*\*|[-+*/@]) {_TERM})*")


def describe_generator(arguments: Arguments) -> list[str]:
    """Write a sentence for the generator, and one for each of its parts."""
    parts = _parts(arguments, PHRASES)
    if all(value.startswith("dgps.Simulation ") for value in arguments.get("", [""])):
        parts.setdefault("response", "The linear predictor plus standard normal noise.")
    names = {part: PARTS.get(part) or re.sub("[._]", " ", part).capitalize() for part in parts}
    return [f"{names[part]}: {text}" if part else text for part, text in parts.items()]


def describe_method(arguments: Arguments) -> str:
    parts = _parts(arguments, {})
    return " ".join(f"Its {part}: {text}" if part else text for part, text in parts.items())


def _parts(arguments: Arguments, phrases: dict[str, str]) -> dict[str, str]:
    owners = {"", *(key.rpartition(".")[0] for key in arguments)}
    parts = [key for key in arguments if key in owners or _CLASS.fullmatch(arguments[key][0])]
    texts = {}
    for part in parts:
        is_packaged = all(value.startswith("dgps.") for value in arguments[part])
        given = [
            _argument(key.rpartition(".")[2], values, phrases if is_packaged else {})
            for key, values in arguments.items()
            if key not in parts and key.rpartition(".")[0] == part
        ]
        what = "; or ".join(map(_described, arguments[part]))
        texts[part] = sentences(f"{what}, with {listed(given)}" if given else what)
    return texts


def _described(value: str) -> str:
    """Lead with what a class does, and name it after that."""
    if match := _CLASS.fullmatch(value):
        return f"{in_symbols(match[2])} ({match[1]})"
    return _value(value)


def _argument(name: str, values: list[str], phrases: dict[str, str]) -> str:
    if name == "coef" and phrases:
        return f"the nonzero slopes {listed(map(_slopes, values), 'or')}"
    symbol = f"{START}\\{name}{END}" if name in GREEK else name
    text = listed(map(_value, values), "or").replace(" or and ", " and ")
    return phrases.get(name, f"{symbol} = {{}}").replace("{}", text)


def _value(value: str) -> str:
    rounded = _NUMBER.sub(lambda number: f"{float(number[0]):.5g}", value)
    return re.sub(r",(?=\S)", ", ", rounded) if value[:1] in "([" else rounded


def _slopes(value: str) -> str:
    """Number the slopes from 1, as the columns are, whether they are listed or given by index."""
    if not re.fullmatch(r"[(\[][-+\d.,=e]*[)\]]", value):
        return _value(value)
    slopes = []
    for k, item in enumerate(filter(None, value[1:-1].split(","))):
        index, _, slope = item.rpartition("=")
        if float(slope):
            slopes.append(f"{START}\\beta_{{{int(index or k) + 1}}} = {float(slope):.5g}{END}")
    return f"({', '.join(slopes) or 'none'})"


def in_symbols(text: str) -> str:
    """Set the Python expressions in a docstring's sentence as formulas."""
    return _EXPRESSION.sub(lambda match: _formula(match[0]), text)


def _formula(code: str) -> str:
    if not re.search(r"[*@]|(abs|exp|log|sqrt)\(", code):
        return code
    try:
        formula = _tex(ast.parse(code.replace("lambda", "lambda_"), mode="eval").body)
    except (SyntaxError, ValueError):
        return re.sub(r"\bsqrt\(", "√(", code)
    return code if fault(formula) else f"{START}{formula}{END}"


def _tex(node: ast.expr, binds: int = 0) -> str:
    """Write an expression in LaTeX, in brackets if it binds less tightly than `binds`."""
    match node:
        case ast.Constant(value):
            return str(value)
        case ast.Name(name):
            name = SYMBOL_OF.get(name, name).strip("_")
            if name in GREEK:
                return f"\\{name} "
            return name if len(name) == 1 else f"\\text{{{name.replace('_', ' ')}}}"
        case ast.Call(ast.Name(name), [argument]) if name in FUNCTIONS:
            return FUNCTIONS[name] % _tex(argument)
        case ast.UnaryOp(ast.USub(), operand):
            text, strength = f"-{_tex(operand, 2)}", 1
        case ast.BinOp(left, ast.Pow(), right):
            text, strength = f"{_tex(left, 4)}^{{{_tex(right)}}}", 3
        case ast.BinOp(left, operator, right) if type(operator) in OPERATORS:
            sign, strength = OPERATORS[type(operator)]
            text = f"{_tex(left, strength)}{sign}{_tex(right, strength + 1)}"
        case _:
            raise ValueError("not arithmetic")
    return f"({text})" if strength < binds else text
