"""The shapes that a JSON value can be required to have. Each writes a value, and checks and reads it back."""

import base64
import zlib
from collections.abc import Callable, Collection, Mapping
from dataclasses import MISSING, fields
from datetime import date
from typing import Any, NamedTuple

from lfm_core.errors import InputError

LONGEST_TEXT = 1_000_000


class Shape(NamedTuple):
    """`write` turns a value into plain JSON data. `read` turns it back, or raises InputError."""

    write: Callable[[Any], Any]
    read: Callable[[Any], Any]


class ShapeError(InputError):
    """A value of the wrong shape. `path` leads to it from the top of the document."""

    def __init__(self, cause: str, path: tuple[str | int, ...] = ()) -> None:
        place = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path).lstrip(".")
        super().__init__(f"{place}: {cause}" if place else cause)
        self.cause = cause
        self.path = path


def plain_shape(what: str, holds: Callable[[Any], bool], write: Callable[[Any], Any]) -> Shape:
    """A single value for which `holds` is true. `what` describes such a value, for the message."""

    def read(value: Any) -> Any:
        if not holds(value):
            raise ShapeError(f"It must be {what}.")
        return write(value)

    return Shape(write, read)


def number(lowest: float, highest: float) -> Shape:
    what = f"a number from {lowest:g} to {highest:g}"
    return plain_shape(what, lambda value: type(value) in (int, float) and lowest <= value <= highest, float)


def whole(lowest: int, highest: int) -> Shape:
    what = f"a whole number from {lowest} to {highest}"
    return plain_shape(what, lambda value: type(value) is int and lowest <= value <= highest, int)


def one_of(choices: Collection[str]) -> Shape:
    what = f"one of {', '.join(choices)}"
    return plain_shape(what, lambda value: isinstance(value, str) and value in choices, str)


def _encodable(text: str) -> str:
    """The text with "?" for what UTF-8 cannot hold, such as half a surrogate pair in an odd file name."""
    return text.encode(errors="replace").decode()


TEXT = plain_shape("text", lambda value: isinstance(value, str) and len(value) <= LONGEST_TEXT, _encodable)
FLAG = plain_shape("true or false", lambda value: isinstance(value, bool), bool)


def _read_date(value: Any) -> date:
    try:
        return date.fromisoformat(value)
    except (TypeError, ValueError) as error:
        raise ShapeError("It must be a date like 2024-03-01.") from error


DATE = Shape(date.isoformat, _read_date)


def packed(most_bytes: int) -> Shape:
    """Bytes, which are saved through zlib and Base64."""

    def read(value: Any) -> bytes:
        unpacker = zlib.decompressobj()
        try:
            content = unpacker.decompress(base64.b64decode(value, validate=True), most_bytes + 1)
        except (TypeError, ValueError, zlib.error) as error:
            raise ShapeError("It must be a packed file, and is damaged.") from error
        if len(content) > most_bytes or not unpacker.eof:
            raise ShapeError(f"It must be a whole packed file of at most {most_bytes // 2**20} MB.")
        return content

    return Shape(lambda content: base64.b64encode(zlib.compress(content)).decode(), read)


def optional(shape: Shape) -> Shape:
    return Shape(
        lambda value: None if value is None else shape.write(value),
        lambda value: None if value is None else shape.read(value),
    )


def converted(shape: Shape, to_shape: Callable[[Any], Any], from_shape: Callable[[Any], Any]) -> Shape:
    """A value that is saved in another form, with the functions that lead to that form and back."""
    return Shape(lambda value: shape.write(to_shape(value)), lambda value: from_shape(shape.read(value)))


def list_of(shape: Shape, most: int) -> Shape:
    """A list of at most this many values of one shape. It is read as a tuple."""

    def read(value: Any) -> tuple:
        if not isinstance(value, list) or len(value) > most:
            raise ShapeError(f"It must be a list of at most {most:,}.")
        return tuple(_read_at(position, shape, item) for position, item in enumerate(value))

    return Shape(lambda items: [shape.write(item) for item in items], read)


def row_of(*shapes: Shape) -> Shape:
    """A list with one value of each of these shapes, in order."""

    def read(value: Any) -> tuple:
        if not isinstance(value, list) or len(value) != len(shapes):
            raise ShapeError(f"It must be a list of {len(shapes)}.")
        return tuple(_read_at(position, shapes[position], item) for position, item in enumerate(value))

    return Shape(lambda items: [shape.write(item) for shape, item in zip(shapes, items, strict=True)], read)


def mapping_of(name: Shape, shape: Shape) -> Shape:
    def read(value: Any) -> dict[str, Any]:
        return {_read_at(key, name, key): _read_at(key, shape, item) for key, item in _object(value).items()}

    return Shape(lambda items: {name.write(key): shape.write(item) for key, item in items.items()}, read)


def object_of(kind: type, shapes: Mapping[str, Shape]) -> Shape:
    """A dataclass, by the fields that `shapes` names. One that has a default may be missing."""
    needed = [f.name for f in fields(kind) if f.default is MISSING and f.default_factory is MISSING]

    def read(value: Any) -> Any:
        if unknown := [key for key in _object(value) if key not in shapes]:
            raise ShapeError(f"It has an entry {unknown[0][:40]!r} that this release does not know.")
        if missing := [key for key in needed if key not in value]:
            raise ShapeError(f"It lacks the entry {missing[0]!r}.")
        return kind(**{key: _read_at(key, shapes[key], item) for key, item in value.items()})

    return Shape(lambda item: {key: shape.write(getattr(item, key)) for key, shape in shapes.items()}, read)


def _object(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ShapeError("It must be an object.")
    return value


def _read_at(step: str | int, shape: Shape, value: Any) -> Any:
    """Read the value at a key or position. If that fails, the error's path begins with this step."""
    try:
        return shape.read(value)
    except InputError as error:
        inner = error if isinstance(error, ShapeError) else ShapeError(str(error))
        shown = step if isinstance(step, int) else _encodable(step[:40])
        raise ShapeError(inner.cause, (shown, *inner.path)) from None
