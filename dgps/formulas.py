"""Formulas of the columns. They are parsed and checked piece by piece, and never run as Python."""

import ast
import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import partial, reduce
from numbers import Real
from typing import Any, NamedTuple, NoReturn

import numpy as np

MOST_CHARACTERS = 10_000
# Each term of a sum lies one level below the next.
MOST_LEVELS = 200
# The characters of a formula that an error quotes.
QUOTED = 40

CONSTANTS = {"pi": math.pi}
FUNCTIONS: dict[str, np.ufunc] = {
    "abs": np.abs,
    "sign": np.sign,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "tanh": np.tanh,
    "min": np.minimum,
    "max": np.maximum,
}
OPERATORS: dict[type, np.ufunc] = {
    ast.UAdd: np.positive,
    ast.USub: np.negative,
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}


class Operation(NamedTuple):
    function: Callable
    operands: list["Piece"]


# An operation, a constant, or the index of a column.
Piece = Operation | float | int


class Formula:
    """A function of the rows of X, read from the text of the argument `argument`.

    Attributes
    ----------
    columns : list of int
        The columns that it names.
    """

    def __init__(self, argument: str, text: str | float, names: Sequence[str]) -> None:
        if isinstance(text, bool) or not isinstance(text, str | Real):
            raise ValueError(f"{argument} must be a formula such as 2*X1 + X2**2, not {text!r}")
        self.argument = argument
        self.text = " ".join(str(text).split())
        self._names = names
        self._positions = {name: j for j, name in enumerate(names)}
        self.columns: list[int] = []
        self._root = self._read(self._parse(), level=1)
        self.columns = sorted(set(self.columns))

    def __repr__(self) -> str:
        return self.text

    def __call__(self, X: np.ndarray) -> np.ndarray:
        values = np.zeros(len(X)) + _evaluate(self._root, X)
        if not np.isfinite(values).all():
            row = np.flatnonzero(~np.isfinite(values))[0]
            where = ", ".join(f"{self._names[j]} = {X[row, j]:.3g}" for j in self.columns[:5])
            raise ValueError(f"{self.argument} is {values[row]}, and not finite, where {where}")
        return values

    def _parse(self) -> ast.expr:
        if len(self.text) > MOST_CHARACTERS:
            raise ValueError(f"{self.argument} is longer than {MOST_CHARACTERS:,} characters")
        for position, character in enumerate(self.text):
            if character == "^":
                self._refuse(position, "a power is written with **, and not with ^")
            if character in "#\\\0" or not character.isascii():
                self._refuse(position, f"{character!r} has no meaning in a formula")
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(self.text, mode="eval").body
        except SyntaxError as error:
            position = error.offset - 1 if error.offset else len(self.text)
            self._refuse(position, "this is not a formula: " + error.msg.partition(".")[0])
        except (RecursionError, MemoryError):
            self._refuse_depth(0)

    def _read(self, node: ast.expr, level: int) -> Piece:
        if level > MOST_LEVELS:
            self._refuse_depth(node.col_offset)
        read = partial(self._read, level=level + 1)
        match node:
            case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
                return self._constant(node, value)
            case ast.Name(id=name):
                return self._named(node, name)
            case ast.UnaryOp(op=sign, operand=operand) if type(sign) in OPERATORS:
                return self._apply(node, OPERATORS[type(sign)], [read(operand)])
            case ast.BinOp(left=left, op=sign, right=right) if type(sign) in OPERATORS:
                return self._apply(node, OPERATORS[type(sign)], [read(left), read(right)])
            case ast.Compare(left=left, ops=signs) if {*map(type, signs)} <= OPERATORS.keys():
                compare = _Chain([OPERATORS[type(sign)] for sign in signs])
                return self._apply(
                    node, compare, [read(side) for side in (left, *node.comparators)]
                )
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                function = self._function(node, name, len(arguments))
                return self._apply(node, function, [read(argument) for argument in arguments])
        self._refuse(
            node.col_offset,
            "a formula may hold only numbers, columns, + - * / **, comparisons and functions",
        )

    def _constant(self, node: ast.expr, value: float) -> float:
        if not abs(value) <= float(np.finfo(float).max):
            self._refuse(node.col_offset, "this is not a finite number")
        return float(value)

    def _named(self, node: ast.expr, name: str) -> Piece:
        if name in self._positions:
            self.columns.append(self._positions[name])
            return self._positions[name]
        if name in CONSTANTS:
            return CONSTANTS[name]
        hint = f"they run from {self._names[0]} to {self._names[-1]}"
        self._refuse(node.col_offset, f"there is no column {name[:QUOTED]}; {hint}")

    def _function(self, node: ast.expr, name: str, count: int) -> np.ufunc:
        if name not in FUNCTIONS:
            known = get_close_matches(name, FUNCTIONS, n=1) or FUNCTIONS
            hint = f"try {', '.join(known)}"
            self._refuse(node.col_offset, f"there is no function {name[:QUOTED]}; {hint}")
        if count != FUNCTIONS[name].nin:
            wanted = "one argument" if FUNCTIONS[name].nin == 1 else "two arguments"
            self._refuse(node.col_offset, f"{name} takes {wanted}")
        return FUNCTIONS[name]

    def _apply(self, node: ast.expr, function: Callable, operands: list[Piece]) -> Piece:
        """Make an operation, or at once its value if it is one on constants."""
        operation = Operation(function, operands)
        if all(isinstance(operand, float) for operand in operands):
            return self._constant(node, float(_evaluate(operation, np.empty((0, 0)))))
        return operation

    def _refuse_depth(self, position: int) -> NoReturn:
        problem = f"the formula is over {MOST_LEVELS} operations deep"
        self._refuse(position, f"{problem}; if it is a long sum, put parts of it in brackets")

    def _refuse(self, position: int, problem: str) -> NoReturn:
        rest = self.text[position : position + QUOTED]
        place = f"at character {position + 1} ({rest!r})" if rest else "at its end"
        raise ValueError(f"{self.argument}, {place}: {problem}") from None


def _evaluate(piece: Piece, X: np.ndarray) -> Any:
    if isinstance(piece, float):
        return piece
    if isinstance(piece, int):
        return X[:, piece].astype(float)
    operands = [_evaluate(operand, X) for operand in piece.operands]
    with np.errstate(all="ignore"):  # a result that is not finite is refused
        return piece.function(*operands)


@dataclass(frozen=True)
class _Chain:
    """Comparisons in a row, as in ``0 < X1 < 1``."""

    comparisons: list[np.ufunc]

    def __call__(self, *sides: Any) -> Any:
        """Give 1 where all hold and otherwise 0, or NaN where a side is NaN."""
        holds = [compare(sides[k], sides[k + 1]) for k, compare in enumerate(self.comparisons)]
        is_undefined = reduce(np.logical_or, map(np.isnan, sides))
        return np.where(is_undefined, np.nan, reduce(np.logical_and, holds))
