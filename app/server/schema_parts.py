"""Short ways to write JSON Schema."""

from collections.abc import Collection
from typing import Any

Schema = dict[str, Any]

TEXT: Schema = {"type": "string"}
NUMBER: Schema = {"type": "number"}
FLAG: Schema = {"type": "boolean"}
COUNT: Schema = {"type": "integer", "minimum": 0}
POSITION: Schema = {"type": "integer", "minimum": 1}
FILE: Schema = {"type": "string", "format": "binary"}


def reference(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def described(schema: Schema, description: str) -> Schema:
    return schema | {"description": description}


def or_null(schema: Schema) -> Schema:
    return {"anyOf": [schema, {"type": "null"}]}


def one_of_words(words: Collection[str]) -> Schema:
    return TEXT | {"enum": list(words)}


def list_of(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def by_name(values: Schema) -> Schema:
    return {"type": "object", "additionalProperties": values}


def record(required: Schema, **optional: Schema) -> Schema:
    return {"type": "object", "properties": required | optional, "required": list(required)}


def by_kind(names: dict[str, str]) -> Schema:
    """One of the schemas with these names, as the field `kind` says."""
    mapping = {kind: reference(name)["$ref"] for kind, name in names.items()}
    discriminator = {"propertyName": "kind", "mapping": mapping}
    return {"oneOf": list(map(reference, names.values())), "discriminator": discriminator}
