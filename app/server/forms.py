"""A multipart form as the JSON request that it stands for. The files are read here, once."""

import io
import math
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from shopwright.files.encodings import decode
from shopwright.files.problems import Options, read_bytes
from shopwright.files.solutions import answer_in
from shopwright.files.tables.cell_lists import objective_in
from shopwright.files.tables.roles import roles_in
from shopwright.files.text import load_json
from shopwright.models.core.errors import InputError, UnsupportedError, naming, shown, unknown
from shopwright.models.core.problem import Problem
from shopwright.server.bodies import Body, RequestError, errors_in

READING_FIELDS = ("name", "kind", "layout", "encoding", "column", "objective")
"""They say how to read the problem's file, so only a form has them."""
SCHEDULE_FIELDS = ("solution", "initial", "previous")
_MOST_PARTS = 200
_LONGEST_NAME = 200


class Part(NamedTuple):
    """`file_name` is empty for a part that is plain text."""

    file_name: str
    content: bytes


Form = Mapping[str, Sequence[Part]]


def form_in(body: Body) -> Form:
    """The parts by their field. One that was left blank counts as absent."""
    from python_multipart.multipart import FormParser, parse_options_header

    form, numbers, ends = defaultdict[str, list[Part]](list), count(), list[bool]()

    def add(field: bytes, file_name: bytes, content: bytes) -> None:
        if next(numbers) == _MOST_PARTS:
            raise ValueError(f"expected at most {_MOST_PARTS} parts")
        if file_name or content.strip():
            name = file_name.decode(errors="replace").replace("\\", "/")[-_LONGEST_NAME:]
            form[field.decode(errors="replace")].append(Part(name, content))

    def add_text(text: Any) -> None:
        add(text.field_name, b"", text.value or b"")

    def add_file(file: Any) -> None:
        add(file.field_name, file.file_name, file.file_object.getvalue())

    try:
        boundary = parse_options_header(body.content_type)[1].get(b"boundary")
        in_memory = {"MAX_MEMORY_FILE_SIZE": math.inf}
        handlers = add_text, add_file, lambda: ends.append(True)
        FormParser("multipart/form-data", *handlers, boundary, config=in_memory).write(body.content)
    except ValueError as error:
        raise RequestError(None, f"the request's form: {error}") from None
    if not ends:
        raise RequestError(None, "the request's form: it ends before its closing boundary")
    return dict(form)


def of_texts(texts: Mapping[str, Sequence[str]]) -> Form:
    parts = {field: [Part("", t.encode()) for t in own if t] for field, own in texts.items()}
    return {field: own for field, own in parts.items() if own}


def fields_of(form: Form, known: Sequence[str]) -> dict[str, Any]:
    """The `known` fields as they would be in JSON."""
    for name in form:
        if name not in (names := (*known, *READING_FIELDS)):
            raise RequestError(name[:100], unknown("field", name, names))
    problem = problem_in(form)
    fields: dict[str, Any] = {"problem": problem.to_dict()}
    for name in (name for name in known if name in form and name != "problem"):
        if name in SCHEDULE_FIELDS:
            part = _only(form, name)
            with _faults_of(name), naming(part.file_name or name):
                fields[name] = answer_in(part.content, problem)
        else:
            fields[name] = _value(_text(form, name) or "")
    return fields


def problem_in(form: Form) -> Problem:
    if not (parts := form.get("problem")):
        raise RequestError("problem", "problem: this field is required; expected a file")
    name, kind, layout, encoding = (_text(form, field) for field in READING_FIELDS[:4])
    with errors_in("column"):
        columns = roles_in([decode(part.content, "utf-8") for part in form.get("column", ())])
    stated = _text(form, "objective")
    with errors_in(None), naming("objective"):
        fields = {} if stated is None else {"objective": objective_in(stated)}
    options = Options(layout, encoding, fields=fields, columns=columns)
    with _faults_of("problem"):
        file = parts[0] if len(parts) == 1 else _as_folder(parts)
        return read_bytes(file.content, (name or file.file_name)[-_LONGEST_NAME:], kind, options)


def _as_folder(parts: Sequence[Part]) -> Part:
    """Several CSV files are the sheets of one problem, as they are in a zip file."""
    paths = [PurePosixPath(part.file_name) for part in parts]
    names = [path.name for path in paths]
    for name in names:
        if not name.lower().endswith((".csv", ".tsv")):
            raise InputError(f"several files must all be CSV sheets, and {shown(name)} is none")
        if names.count(name) > 1:
            raise InputError(f"the file {shown(name)} is there twice")
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, part in zip(names, parts, strict=True):
            archive.writestr(name, part.content)
    return Part(paths[0].parent.name, packed.getvalue())


def _only(form: Form, field: str) -> Part:
    if len(parts := form[field]) > 1:
        raise RequestError(field, f"{field}: expected it once, got it {len(parts)} times")
    return parts[0]


def _text(form: Form, field: str) -> str | None:
    with errors_in(field):
        return decode(_only(form, field).content, "utf-8").strip() if field in form else None


def _value(text: str) -> object:
    """A form has only text. What is no JSON, such as a name or a date, stays text."""
    with suppress(InputError):
        return load_json(text.lower() if text in ("True", "False") else text)
    return text


@contextmanager
def _faults_of(field: str) -> Iterator[None]:
    """A file's faults name their own sheet, row and column, one on each line."""
    try:
        yield
    except (InputError, UnsupportedError) as error:
        raise RequestError.caused_by(error, field, str(error)) from None
