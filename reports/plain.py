"""Converting dataclasses to what JSON can hold, and back with every type checked.

Users edit and damage these files, so an error names the very key that is wrong, and the legal values.
msgspec does neither: it writes every key of a dict as `[...]`.
"""

import sys
from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, NamedTuple, TypeVar, Union, cast, get_args, get_origin, get_type_hints

from reference import InputError

T = TypeVar("T")

_SCALARS = {str: "a string", int: "a whole number", bool: "true or false", NoneType: "null"}
_LARGEST_INTEGER = 2**64
_LONGEST_INTEGER_TEXT = len(str(-_LARGEST_INTEGER))


class _DeclaredField(NamedTuple):
    name: str
    kind: Any
    is_required: bool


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
    return {field.name: getattr(record, field.name) for field in _declared_fields(record.__class__)}


def from_plain(cls: type[T], data: object) -> T:
    """Rebuild a `cls`, or raise InputError naming the first value of the wrong type.

    Unknown fields are ignored, so that adding one needs no new format version.
    """
    return cast(T, _convert(cls, data, ""))


def _convert(kind: Any, data: Any, where: str) -> Any:
    """The data as a value of the type `kind`. `where` is its path in the document, for errors."""
    if kind in _SCALARS:
        if type(data) is not kind:
            raise _wrong(where, _SCALARS[kind])
        if kind is int and abs(data) > _LARGEST_INTEGER:
            raise _wrong(where, "a number of at most 64 bits")
        return data
    if kind is float:
        return _convert_float(data, where)
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (UnionType, Union):
        (present,) = (argument for argument in arguments if argument is not NoneType)
        return None if data is None else _convert(present, data, where)
    if origin in (list, tuple):
        return origin(_convert_items(origin, arguments, data, where))
    if origin is dict:
        key_kind, item_kind = arguments
        return _convert_dict(key_kind, item_kind, data, where)
    if is_dataclass(kind):
        return _convert_record(kind, data, where)
    if isinstance(kind, type) and issubclass(kind, Enum):
        return _convert_member(kind, data, where)
    raise TypeError(f"{kind} has no plain form")


def _convert_float(data: Any, where: str) -> float:
    # Unlike math.isfinite, the comparison also takes an integer that is too large for a float.
    if type(data) in (int, float) and abs(data) <= sys.float_info.max:
        return float(data)
    raise _wrong(where, "a finite number")


def _convert_member(kind: type[Enum], data: Any, where: str) -> Enum:
    try:
        return kind(data)
    except ValueError:
        raise _wrong(where, f"one of {', '.join(str(member.value) for member in kind)}") from None


def _convert_dict(key_kind: Any, item_kind: Any, data: Any, where: str) -> dict[Any, Any]:
    if not isinstance(data, dict):
        raise _wrong(where, "an object")
    return {
        _convert_key(key_kind, key, where): _convert(item_kind, item, f"{where}[{key!r:.60}]")
        for key, item in data.items()
    }


def _convert_items(origin: type, kinds: tuple[Any, ...], data: Any, where: str) -> list[Any]:
    """The items of a list or a tuple, whose type has the arguments `kinds`."""
    if not isinstance(data, list):
        raise _wrong(where, "a list")
    has_any_length = origin is list or kinds[-1] is Ellipsis
    if has_any_length:
        if kinds[0] is str and set(map(type, data)) <= {str}:
            # Lists of strings are most of a result, so they are checked in one step.
            return list(data)
        kinds = (kinds[0],) * len(data)
    if len(data) != len(kinds):
        raise _wrong(where, f"a list of {len(kinds)}")
    return [_convert(kind, data[index], f"{where}[{index}]") for index, kind in enumerate(kinds)]


def _convert_key(kind: Any, key: object, where: str) -> Any:
    # JSON turns every key into a string.
    if kind is int and isinstance(key, str) and _is_integer_text(key):
        return int(key)
    return _convert(kind, key, f"the key {key!r:.60} of {where}")


def _is_integer_text(text: str) -> bool:
    return len(text) <= _LONGEST_INTEGER_TEXT and text.removeprefix("-").isdecimal()


def _convert_record(cls: Any, data: Any, where: str) -> Any:
    if not isinstance(data, dict):
        raise _wrong(where, "an object")
    values = {}
    for name, kind, is_required in _declared_fields(cls):
        inner = f"{where}.{name}" if where else name
        if name in data:
            values[name] = _convert(kind, data[name], inner)
        elif is_required:
            raise InputError(f"{inner} is missing")
    return cls(**values)


@cache
def _declared_fields(cls: Any) -> list[_DeclaredField]:
    kinds = get_type_hints(cls)
    declared = []
    for field in fields(cls):
        if field.init:
            is_required = field.default is MISSING and field.default_factory is MISSING
            declared.append(_DeclaredField(field.name, kinds[field.name], is_required))
    return declared


def _wrong(where: str, wanted: str) -> InputError:
    return InputError(f"{where or 'the top level'} should be {wanted}")
