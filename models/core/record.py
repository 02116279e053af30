"""Immutable, validated records whose faults are reported as `InputError`."""

import numbers
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeVar

from immutabledict import immutabledict
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationError,
    WithJsonSchema,
    model_validator,
)

from shopwright.models.core.declaration import Holds
from shopwright.models.core.errors import InputError, shown, unknown
from shopwright.models.core.limits import LARGEST_AMOUNT, LONGEST_NAME
from shopwright.models.core.times import as_moment

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
    from pydantic_core import ErrorDetails
else:
    ModelMetaclass = type(BaseModel)

T = TypeVar("T")

_FAULTS_SHOWN = 10
_LIMIT_KEYWORDS = {
    "ge": "minimum",
    "le": "maximum",
    "gt": "exclusiveMinimum",
    "lt": "exclusiveMaximum",
}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def as_name(value: object) -> str:
    """A name is printable text; a whole number stands for its digits."""
    if not isinstance(value, str | bool) and isinstance(value, numbers.Integral):
        return str(value)
    if not isinstance(value, str) or not value.strip():
        raise ValueError(f"expected a name, got {shown(value)}")
    if len(value) > LONGEST_NAME:
        raise ValueError(
            f"expected a name of at most {LONGEST_NAME:,} characters, got {shown(value)}"
        )
    if _UNPRINTABLE.search(value):
        raise ValueError(f"expected a name without control characters, got {shown(value)}")
    # "saw " would quietly be a second machine beside "saw".
    if value != value.strip():
        raise ValueError(f"expected a name without spaces around it, got {shown(value)}")
    # An accent may be a character of its own, and look the same.
    return unicodedata.normalize("NFC", value)


def _as_list(value: object) -> object:
    # pydantic would take a set too, and its order changes from run to run.
    if isinstance(value, str | bytes | Mapping | set | frozenset) or not isinstance(
        value, Iterable
    ):
        raise ValueError(f"expected a list, got {shown(value)}")
    return value


def _as_dict(table: Mapping[str, Any]) -> dict[str, Any]:
    return {k: _as_dict(v) if isinstance(v, Mapping) else v for k, v in table.items()}


Name = Annotated[
    str, PlainValidator(as_name), WithJsonSchema({"type": "string", "minLength": 1}), Holds("name")
]
Whole = Annotated[int, BeforeValidator(as_moment), Field(ge=1)]
Natural = Annotated[int, BeforeValidator(as_moment), Field(ge=0, le=LARGEST_AMOUNT)]
Items = Annotated[tuple[T, ...], BeforeValidator(_as_list)]
Table = Annotated[
    Mapping[Name, T], AfterValidator(lambda table: immutabledict(table)), PlainSerializer(_as_dict)
]


class _RaisesInputError(ModelMetaclass):
    """Translates faults when a user calls the class, but not for records nested in it."""

    def __call__(cls, *args: Any, **fields: Any) -> Any:  # noqa: N805
        try:
            return super().__call__(*args, **fields)
        except ValidationError as error:
            raise _input_error(error) from None


class Record(BaseModel, metaclass=_RaisesInputError):
    """A frozen object that refuses unknown fields. A field that is `None` counts as absent."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @classmethod
    def from_dict(cls, data: object) -> Self:
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise _input_error(error) from None

    def to_dict(self) -> dict[str, Any]:
        """Plain lists, dicts and numbers, as in a JSON file."""
        return self.model_dump(mode="json", exclude_none=True)

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: Any) -> dict[str, Any]:
        found: dict[str, Any] = handler(schema)
        _rename_limits(handler.resolve_ref_schema(found).get("properties", {}))
        return found

    @model_validator(mode="before")
    @classmethod
    def _known_fields(cls, data: object) -> object:
        if not isinstance(data, Mapping):
            raise ValueError(f"expected an object, got {shown(data)}")
        fields = _field_names(cls)
        for name in data:
            if name not in fields:
                raise ValueError(unknown("field", name, fields))
        return {name: value for name, value in data.items() if value is not None}


class FromRecord(Record):
    """A record with a field `from`, which is `from_` in Python."""

    model_config = ConfigDict(serialize_by_alias=True)

    @model_validator(mode="before")
    @classmethod
    def _from_keyword(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and "from" not in data:
            return {"from" if name == "from_" else name: value for name, value in data.items()}
        return data


def _rename_limits(schema: object) -> None:
    """Pydantic writes a limit that follows a validator under its own name, which others ignore."""
    if isinstance(schema, dict):
        for name, keyword in _LIMIT_KEYWORDS.items():
            if isinstance(schema.get(name), int | float):
                schema[keyword] = schema.pop(name)
        schema = list(schema.values())
    for part in schema if isinstance(schema, list) else ():
        _rename_limits(part)


@cache
def _field_names(record: type[BaseModel]) -> dict[str, None]:
    return dict.fromkeys(field.alias or name for name, field in record.model_fields.items())


def _input_error(error: ValidationError) -> InputError:
    faults = [_describe(fault) for fault in error.errors(include_url=False)[:_FAULTS_SHOWN]]
    if error.error_count() > _FAULTS_SHOWN:
        faults.append(f"and {error.error_count() - _FAULTS_SHOWN} more faults")
    return InputError("\n".join(faults))


def _describe(fault: "ErrorDetails") -> str:
    path = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in fault["loc"])
    if fault["type"] == "value_error":
        text = str(fault["ctx"]["error"])
    elif fault["type"] == "missing":
        text = "this field is required"
    else:
        text = f"{fault['msg'].replace('Input should be', 'expected')}, got {shown(fault['input'])}"
    return f"{path.lstrip('.')}: {text}" if path else text
