"""The notation in which the catalog writes the calls of a state or a sequence.

Calls are separated by semicolons, and the words of a call by spaces:

    Enable BLEND; BindSampler 0 $sampler; DrawBuffers 1 [NONE]; Clear COLOR_BUFFER_BIT|DEPTH_BUFFER_BIT

A capitalised name is a GL command. Any other is a macro of the `Vocabulary`, or else a step of `steps`.
An argument is a number, a constant, NULL, an array of integers, or an operand of the `Vocabulary`.
"""

from array import array
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple, Protocol

from cases.catalog.tokens import GL, combined
from cases.scripts.steps import Step


class Vocabulary(Protocol):
    """Gives the macros and the operands of the notation their meaning for one case."""

    @property
    def macros(self) -> Mapping[str, Callable[..., Iterable[Step]]]:
        """Each takes the vocabulary and the arguments of the call."""

    def operand(self, name: str) -> Any:
        """A value, or a tuple that stands for several arguments."""


class _Operand(NamedTuple):
    name: str


class _ParsedCall(NamedTuple):
    name: str
    arguments: tuple[Any, ...]
    has_operands: bool


def _argument(word: str) -> Any:
    if word.startswith("$"):
        return _Operand(word[1:])
    if word.startswith("["):
        return array("i", map(_argument, word[1:-1].split(","))).tobytes()
    if word[0] in "-0123456789":
        return float(word) if "." in word else int(word)
    if "|" in word:
        return combined(word.split("|"))
    if not word.isupper():
        # The name of a command, given to a macro.
        return "gl" + word
    if word == "NULL":
        return None
    if word not in GL:
        raise KeyError(f"GL_{word} is not known; add it to cases/catalog/tokens.py")
    return GL[word]


@cache
def _parsed(text: str) -> list[_ParsedCall]:
    return [_parsed_call(call) for call in text.split(";") if call.strip()]


def _parsed_call(text: str) -> _ParsedCall:
    name, *words = text.split()
    if name[0].isupper():
        name = "gl" + name
    arguments = tuple(map(_argument, words))
    return _ParsedCall(name, arguments, has_operands=any(isinstance(one, _Operand) for one in arguments))


def steps_of(text: str, vocabulary: Vocabulary) -> list[Step]:
    """The steps that some calls in the notation stand for."""
    steps: list[Step] = []
    macros = vocabulary.macros
    for name, arguments, has_operands in _parsed(text):
        values = _resolved(arguments, vocabulary) if has_operands else arguments
        if name in macros:
            steps += macros[name](vocabulary, *values)
        else:
            steps.append((name, values))
    return steps


def _resolved(arguments: tuple[Any, ...], vocabulary: Vocabulary) -> tuple[Any, ...]:
    """The arguments, with each operand replaced by its value or values."""
    values: list[Any] = []
    for argument in arguments:
        value = vocabulary.operand(argument.name) if type(argument) is _Operand else argument
        if type(value) is tuple:
            values += value
        else:
            values.append(value)
    return tuple(values)
