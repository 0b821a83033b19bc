"""Validation against schema.json, with each failure put in a spec author's terms."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterator
from functools import cache
from typing import Any

import jsonschema

from specrun.errors import Problem, SpecError, did_you_mean, nearest
from specrun.spec.document import Fields, Items, Scalar, place_of
from specrun.spec.files import schema_path

_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_NAMED_ENTRIES = (
    "parameters",
    "inputs",
    "schedules",
    "functions",
    "formulas",
    "checks",
    "examples",
)
# No formula depends on these, so the rest of a spec can be checked without them.
_DISPENSABLE = (
    "symbol",
    "name",
    "family",
    "about",
    "publish",
    "tables",
    "report",
    "live",
    "publication",
)
_TYPE_NAMES = {
    "object": "a mapping of names to values",
    "array": "a list",
    "string": "text",
    "number": "a number",
    "integer": "a whole number",
    "boolean": "true or false",
}


@cache
def schema() -> dict[str, Any]:
    content: dict[str, Any] = json.loads(schema_path().read_text(encoding="utf-8"))
    return content


@cache
def _validator() -> jsonschema.Draft7Validator:
    return jsonschema.Draft7Validator(schema())


def as_data(value: Any) -> Any:
    """A value as JSON would hold it, by the rules of YAML 1.2, which editors apply."""
    if isinstance(value, Fields):
        return {str(key): as_data(item) for key, item in value.items()}
    if isinstance(value, Items):
        return [as_data(item) for item in value]
    if value.style:
        return str(value)
    if _NUMBER.fullmatch(value):
        return int(value) if _INTEGER.fullmatch(value) else float(value)
    return {"true": True, "false": False, "null": None, "~": None, "": None}.get(value, str(value))


def validate(document: Any) -> Fields:
    problems = [
        problem
        for error in _validator().iter_errors(as_data(document))
        for problem in _problems(error, document)
    ]
    if problems:
        raise SpecError(*problems)
    assert isinstance(document, Fields)
    return document


def salvage(document: Any, left_out: set[str]) -> Fields:
    """The document without each named entry that breaks the schema."""
    known = schema()["properties"]
    keys: list[Any] = list(document) if isinstance(document, Fields) else []
    for key in [key for key in keys if key not in known]:
        meant, value = nearest(key, known), document.pop(key)
        if meant and meant not in document:
            document[Scalar.at(meant, key.file, key.line, key.column)] = value
    for error in list(_validator().iter_errors(as_data(document))):
        section, name = [*error.absolute_path, None, None][:2]
        if section in _NAMED_ENTRIES and name is not None:
            document[section].pop(name, None)
            left_out.update(re.findall(r"\w+", name)[:1])
        elif section in _DISPENSABLE or (section == "examples" and name is None):
            document.pop(section, None)
    return validate(document)


def _problems(error: Any, document: Any) -> Iterator[Problem]:
    value, owner, name = document, document, "a spec"
    for step in error.absolute_path:
        if isinstance(value, Fields):
            owner, name = value.key(step), f"'{step}'"
        else:
            owner, name = value[step], f"each item of {name}"
        value = value[step]
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        for key in value:
            if key not in known:
                yield Problem(key.place(), f"unknown field '{key}'", _field_hint(key, value, known))
    elif error.validator == "required":
        for field in error.validator_value:
            if field not in value:
                about = error.schema["properties"][field]["description"]
                hint = "start the file with 'specrun: 1'" if field == "specrun" else about
                yield Problem(place_of(owner), f"{name} needs '{field}'", hint)
    elif error.instance is None:
        hint = "give one after the colon, or indent its fields under it"
        yield Problem(place_of(owner), f"{name} has no value", hint)
    else:
        yield Problem(place_of(value if isinstance(value, Scalar) else owner), *_why(error, name))


def fields_of(section: str) -> Collection[str]:
    """The fields that an entry of a section such as `formulas` can have."""
    entry = schema()["properties"].get(section, {}).get("additionalProperties", {})
    return list(entry.get("properties", ()))


def _field_hint(key: str, fields: Fields, known: dict[str, Any]) -> str:
    if fields.in_braces and fields[key] == "":
        return "inside {...}, put text that holds a comma in quotes"
    if key == "otherwise":
        return "indent it under 'cases'"
    if "specrun" in known and key in fields_of("formulas"):
        return "if it is a field of the formula above, indent it under that formula"
    return did_you_mean(key, known)


def _why(error: Any, name: str) -> tuple[str, str]:
    rule, limit = error.validator, error.validator_value
    about = error.schema.get("description", "")
    if rule == "type":
        kinds = [limit] if isinstance(limit, str) else limit
        if "boolean" in kinds and "string" in kinds:
            hint = "put a formula that starts with [ or {, or holds ': ', in quotes"
            return f"{name} must be a formula", hint
        wanted = " or ".join(_TYPE_NAMES[kind] for kind in kinds if kind != "null")
        if kinds == ["object"] and isinstance(error.instance, str):
            is_data = not error.absolute_path and re.match(r"[^ ]*[,;]", error.instance)
            about = (
                "data is given with --data"
                if is_data
                else "write name: value, with a space after the colon"
            )
        return f"{name} must be {wanted}", about if error.absolute_path or isinstance(
            error.instance, str
        ) else ""
    if rule == "enum":
        choices = [str(x).lower() if isinstance(x, bool) else str(x) for x in limit]
        if choices == ["1"] and error.instance == "1":
            return "the version is a number", "write it without quotes"
        if choices == ["1"]:
            return "this specrun reads version 1 of the language", "write 'specrun: 1', or upgrade"
        shown = str(error.instance)[:60]
        return f"{name} cannot be '{shown}'", did_you_mean(shown, choices)
    if rule in ("minimum", "maximum"):
        return f"{name} must be at {'least' if rule == 'minimum' else 'most'} {limit}", ""
    if rule in ("minItems", "minProperties"):
        return f"{name} cannot be empty", ""
    if limit.startswith("^[0-9]{4}"):
        return f"{name} must be a date", "write it as 2024-01-31"
    if ":[0-5]" in limit:
        return f"{name} must be a time of day", 'write it as "09:30:00"'
    if limit.startswith("^[A-Za-z0-9]"):
        return f"{name} can hold only letters, digits, '_', '.' and '-'", ""
    return f"{name} cannot be '{error.instance}'", about
