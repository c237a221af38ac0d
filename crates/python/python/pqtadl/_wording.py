"""Puts advice that names the command's flags into the words of this module.

An argument has its flag's name, so one rule serves every message. Text in double quotes is the
user's own, and is left as it is.
"""

import re

_QUOTED = r'"(?:\\.|[^"\\])*"'
_VALUE = rf"{_QUOTED}|[A-Z]{{3,}}\b|(?:dmy|mdy|point|comma)\b|https?://[^\s,]+"
_ADVICE = re.compile(
    rf"""{_QUOTED}
    | `pqtadl\ (?P<command>[a-z]+(?:\ [a-z]+)?)[^`]*`
    | (?<![^\s(])--column\ (?P<field>[a-z_]+)=(?P<heading>{_VALUE})?
    | (?<![^\s(])--(?P<flag>[a-z]+(?:-[a-z]+)*)(?:\ (?P<value>{_VALUE}))?
    | (?P<terminal>type\ it\ at\ a\ terminal)""",
    re.VERBOSE,
)

_METHODS = {"init": "Operator.create", "key rotate": "rotate_key"}
_LISTS = {"ignore-column": "ignore_columns", "pay-status": "pay_statuses", "expect": "expect"}
_ARGUMENTS = _LISTS | {"column": "columns", "batch": "pay_batch"}


def reworded(message: str) -> str:
    """The message, with arguments and methods in place of flags and commands."""
    return _ADVICE.sub(_in_python, message)


def _in_python(found: re.Match[str]) -> str:
    if command := found["command"]:
        return f"`{_METHODS.get(command, command.replace(' ', '_'))}()`"
    if field := found["field"]:
        return f'`columns={{"{field}": {_literal(found["heading"] or "")}}}`'
    if flag := found["flag"]:
        name = _ARGUMENTS.get(flag, flag.replace("-", "_"))
        if found["value"] is None:
            return f"`{name}`"
        value = _literal(found["value"])
        return f"`{name}=[{value}]`" if flag in _LISTS else f"`{name}={value}`"
    return "give it as `passphrase`" if found["terminal"] else found[0]


def _literal(value: str) -> str:
    """A value as it is written in Python. A placeholder such as NAME stays as it is."""
    return value if value.startswith('"') or value.isupper() else f'"{value}"'
