"""Lists the public interface of the Python module, one fact to a line.

Each parameter has lines of its own, and so does each type that it accepts. A call may then gain an
optional parameter, or accept more, and take no line away.
"""

import __future__

import dataclasses
import importlib.util
import inspect
import re
import sys
import types
import typing
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

PACKAGE = "pqtadl"


def load(folder: Path) -> types.ModuleType:
    """The package, over the stubs of its native half. `scripts/test-python` checks those stubs."""
    for name in [name for name in sys.modules if name.split(".")[0] == PACKAGE]:
        del sys.modules[name]
    native = sys.modules[f"{PACKAGE}._native"] = types.ModuleType(f"{PACKAGE}._native")
    stubs = (folder / "_native.pyi").read_text()
    exec(compile(stubs, "_native.pyi", "exec", __future__.annotations.compiler_flag), vars(native))
    for constant in getattr(native, "__annotations__", ()):
        vars(native).setdefault(constant, None)
    spec = importlib.util.spec_from_file_location(PACKAGE, folder / "__init__.py")
    assert spec and spec.loader
    package = sys.modules[PACKAGE] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)
    return package


def spell(kind: Any) -> str:
    """A type, without the modules that its parts are defined in."""
    return " | ".join(sorted(alternatives(kind)))


def alternatives(kind: Any) -> Iterator[str]:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):
        for argument in arguments:
            yield from alternatives(argument)
    elif origin is typing.Literal:
        yield from map(repr, arguments)
    elif origin:
        yield f"{origin.__name__}[{', '.join(map(spell, arguments))}]"
    else:
        yield re.sub("^NoneType$", "None", getattr(kind, "__name__", str(kind)))


def call(path: str, function: Callable[..., Any]) -> Iterator[str]:
    signature, hints = inspect.signature(function), typing.get_type_hints(function)
    parameters = [it for it in signature.parameters.values() if it.name != "self"]
    required = sorted(it.name for it in parameters if it.default is it.empty)
    yield f"call {path} with ({', '.join(required)}) -> {spell(hints.get('return'))}"
    for place, parameter in enumerate(parameters):
        name = f"parameter {path}({parameter.name})"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{name} at place {place}"
        if parameter.kind is not parameter.POSITIONAL_ONLY:
            yield f"{name} by name"
        if parameter.default is not parameter.empty:
            yield f"{name} defaults to {parameter.default!r}"
        yield from (f"{name} accepts {it}" for it in alternatives(hints.get(parameter.name)))


def members(path: str, kind: type) -> Iterator[str]:
    yield from (f"class {path} is a {base.__name__}" for base in kind.__mro__ if is_public(base))
    # Callers build options, whose fields go by name. Results are only read, and may gain fields.
    is_built = True
    if dataclasses.is_dataclass(kind):
        fields, hints = dataclasses.fields(kind), typing.get_type_hints(kind)
        yield from (f"field {path}.{field.name}: {spell(hints[field.name])}" for field in fields)
        is_built = all(field.kw_only for field in fields)
    for name, member in inspect.getmembers(kind):
        is_offered = name[0] != "_" or name == "__bytes__" or (name == "__init__" and is_built)
        if is_offered and inspect.isfunction(member):
            yield from call(f"{path}.{name}", member)


def is_public(kind: type) -> bool:
    return kind is not object and not kind.__name__.startswith("_")


def facts(folder: Path) -> set[str]:
    """The interface of the package whose source is in `folder`."""
    package, lines = load(folder), set()
    for name in package.__all__:
        path, value = f"{PACKAGE}.{name}", getattr(package, name)
        lines.add(f"name {path}")
        if inspect.isclass(value):
            lines.update(members(path, value))
        elif inspect.isfunction(value):
            lines.update(call(path, value))
        elif typing.get_origin(value):
            lines.update(f"alias {path} accepts {it}" for it in alternatives(value))
    return lines
