"""Converting dataclasses to what JSON can hold, and back with every type checked."""

import sys
from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin, get_type_hints

from reference import InputError

T = TypeVar("T")

_SCALARS = {str: "a string", int: "a whole number", bool: "true or false", NoneType: "null"}
_LARGEST_INTEGER = 2**64


def to_plain(value: Any) -> Any:
    """A copy made of dicts, lists, strings, numbers, booleans and None."""
    if type(value) in _SCALARS:
        return value
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, dict):
        return {to_plain(key): to_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [item if type(item) is str else to_plain(item) for item in value]
    if is_dataclass(value):
        return {name: to_plain(item) for name, item in field_values(value).items()}
    return value


def field_values(record: Any) -> dict[str, Any]:
    """One level of a dataclass. As the `default` of `json.dumps`, it is faster than `to_plain`."""
    return {name: getattr(record, name) for name, _, _ in _declared_fields(record.__class__)}


def from_plain(cls: type[T], data: object) -> T:
    """Rebuild a `cls`, or raise InputError naming the first value of the wrong type.

    Unknown fields are ignored, so that adding one needs no new format version.
    """
    return cast(T, _convert(cls, data, ""))


def _convert(kind: Any, data: Any, where: str) -> Any:
    if kind in _SCALARS:
        _require(type(data) is kind, where, _SCALARS[kind])
        _require(kind is not int or abs(data) <= _LARGEST_INTEGER, where, "a number of at most 64 bits")
        return data
    if kind is float:
        _require(type(data) in (int, float) and abs(data) <= sys.float_info.max, where, "a finite number")
        return float(data)
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (UnionType, Union):
        (present,) = (argument for argument in arguments if argument is not NoneType)
        return None if data is None else _convert(present, data, where)
    if origin in (list, tuple):
        return origin(_convert_items(origin, arguments, data, where))
    if origin is dict:
        _require(isinstance(data, dict), where, "an object")
        return {
            _convert_key(arguments[0], key, where): _convert(arguments[1], item, f"{where}[{key!r:.60}]")
            for key, item in data.items()
        }
    if is_dataclass(kind):
        return _convert_record(kind, data, where)
    if isinstance(kind, type) and issubclass(kind, Enum):
        try:
            return kind(data)
        except ValueError:
            raise _wrong(where, f"one of {', '.join(str(member.value) for member in kind)}") from None
    raise TypeError(f"{kind} has no plain form")


def _convert_items(origin: type, arguments: tuple[Any, ...], data: Any, where: str) -> list[Any]:
    _require(isinstance(data, list), where, "a list")
    if origin is list or arguments[-1] is Ellipsis:
        if arguments[0] is str and set(map(type, data)) <= {str}:
            return list(data)
        arguments = arguments[:1] * len(data)
    _require(len(data) == len(arguments), where, f"a list of {len(arguments)}")
    return [_convert(kind, data[index], f"{where}[{index}]") for index, kind in enumerate(arguments)]


def _convert_key(kind: Any, key: object, where: str) -> Any:
    # JSON turns every key into a string.
    if kind is int and isinstance(key, str) and len(key) < 22 and key.removeprefix("-").isdecimal():
        return int(key)
    return _convert(kind, key, f"the key {key!r:.60} of {where}")


def _convert_record(cls: Any, data: Any, where: str) -> Any:
    _require(isinstance(data, dict), where, "an object")
    values = {}
    for name, kind, required in _declared_fields(cls):
        inner = f"{where}.{name}" if where else name
        if name in data:
            values[name] = _convert(kind, data[name], inner)
        elif required:
            raise InputError(f"{inner} is missing")
    return cls(**values)


@cache
def _declared_fields(cls: Any) -> list[tuple[str, Any, bool]]:
    kinds = get_type_hints(cls)
    return [
        (field.name, kinds[field.name], field.default is MISSING and field.default_factory is MISSING)
        for field in fields(cls)
        if field.init
    ]


def _require(condition: bool, where: str, wanted: str) -> None:
    if not condition:
        raise _wrong(where, wanted)


def _wrong(where: str, wanted: str) -> InputError:
    return InputError(f"{where or 'the top level'} should be {wanted}")
