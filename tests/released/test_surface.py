"""What programs may be written against. A line of `surface.txt` is a promise: none is ever removed.

Run this file as a script to add what is new.
"""

import dataclasses
import inspect
import re
from importlib import import_module
from pathlib import Path

import pydantic
import typer

import shopwright as sw
from shopwright.cli.main import app
from shopwright.server import routes
from shopwright.solvers.registry import KINDS

PROMISED = Path(__file__).with_name("surface.txt")
DOCS = Path(__file__).parents[2] / "docs"
# The manual has these words, but for other things.
NAMESAKES = {"LotSizing.most_sublots", "Operation.times"}
NAMESAKES |= {f"Calendar.{name}" for name in ("dated", "elapsed", "reached", "text")}


def parameters(name, function):
    yield name
    given = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, parameter in enumerate(given):
        shown = parameter.replace(annotation=parameter.empty)
        by_place = parameter.kind == parameter.POSITIONAL_OR_KEYWORD
        yield f"{name}({shown})" + f" at {place}" * by_place


def members(name, cls):
    """Those that the manual names."""
    manual = "".join(page.read_text() for page in DOCS.glob("*.md"))
    code = " ".join(re.findall(r"```.*?```|`[^`]+`", manual, re.DOTALL))
    inherited = {*dir(pydantic.BaseModel), *dir(ValueError)}
    fields = [f.name for f in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    fields += getattr(cls, "model_fields", ())
    for member in {*dir(cls), *fields} - inherited:
        path, value = f"{name}.{member}", getattr(cls, member, None)
        if member[0] != "_" and path not in NAMESAKES and re.search(rf"\b{member}\b", code):
            yield from parameters(path, value) if inspect.isroutine(value) else [path]


def python():
    for name in sw.__all__:
        value = getattr(sw, name)
        if inspect.isclass(value):
            bases = (b for b in (sw.ShopwrightError, ValueError, sw.Problem) if b is not value)
            yield from [name, *(f"{name} is a {b.__name__}" for b in bases if issubclass(value, b))]
            yield from members(name, value)
        else:
            yield from parameters(name, value)


def commands():
    group = typer.main.get_command(app)
    for name, command in {"": group, **group.commands}.items():
        prefix, place = f"shopwright {name}".strip(), 0
        yield prefix
        for parameter in command.params:
            default = "required" if parameter.required else parameter.default
            if parameter.param_type_name == "argument":
                yield f"{prefix} argument {(place := place + 1)}: {default}"
            else:
                flags = *parameter.opts, *parameter.secondary_opts
                yield from (f"{prefix} {flag}: {default}" for flag in flags)


def http():
    description = routes.application(routes.Service(*[None] * 6)).openapi()
    schemas = description["components"]["schemas"]

    def names(message):
        body = message.get("content", {}).get("application/json", {}).get("schema", {})
        return schemas.get(body.get("$ref", "").rpartition("/")[2], {}).get("properties", ())

    yield "GET /"
    for path, operations in description["paths"].items():
        for verb, operation in operations.items():
            yield (route := f"{verb.upper()} {path}")
            yield from (f"{route} takes {p['name']}" for p in operation.get("parameters", ()))
            yield from (f"{route} takes {name}" for name in names(operation.get("requestBody", {})))
            status, success = next(iter(operation["responses"].items()))
            yield from (f"{route} gives {name}" for name in [status, *names(success)])


def fields(path, schema, definitions):
    """Each field of a problem file, and each word that it may hold."""
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    yield from (f"{path} = {word}" for word in schema.get("enum", ()))
    for inner in [*schema.get("anyOf", ()), schema.get("items")]:
        yield from fields(path, inner, definitions) if isinstance(inner, dict) else ()
    for name, inner in schema.get("properties", {}).items():
        yield f"{path}.{name}" + ": required" * (name in schema.get("required", ()))
        yield from fields(f"{path}.{name}", inner, definitions)


def kinds():
    for name, kind in KINDS.items():
        schema = sw.schema(name)
        yield from fields(name, schema, schema.get("$defs", {}))
        yield from (f"{name} method {method.name}" for method in kind.methods)
        recipe = import_module(kind.generate.__module__).Recipe
        yield from (f"{name} generator {option}" for option in recipe.model_fields)


def promised():
    return set(PROMISED.read_text().splitlines())


def surface():
    return {*python(), *commands(), *http(), *kinds()}


def test_every_promise_is_kept():
    assert promised() - surface() == set()


def test_nothing_is_public_without_being_promised():
    assert surface() - promised() == set()


if __name__ == "__main__":
    PROMISED.write_text("\n".join(sorted(surface().union(promised()))) + "\n")
