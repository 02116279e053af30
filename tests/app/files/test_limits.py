"""Input that is too large, or damaged at random. Only `InputError` may come out."""

import io
import json
import random
import re
import zipfile
from contextlib import suppress

import pytest

import shopwright as sw
from shopwright.files.problems import read_bytes
from shopwright.lab import edits
from shopwright.models.core import limits

from support import AWKWARD, ROOT

GEARBOXES = sw.read(ROOT / "examples" / "gearbox_plant.json")
TEXTS = [
    "2 2\n0 3 1 2\n1 4 0 1\n",
    "2 2\nTimes\n3 2\n4 1\nMachines\n1 2\n2 1\n",
    "2 2 1.5\n2 1 1 3 2 1 2 2 4\n1 1 2 5\n",
    "3 2 2\n0 1\n0 2\n1 0 3\n2 0 1 1 2\n1 1 4\n",
    "3 2\n1 2\n3 4\n5 6\n",
    "TYPE: ATSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    "EDGE_WEIGHT_SECTION\n0 1\n2 0\nEOF\n",
    (ROOT / "examples" / "orders.csv").read_text(),
    "Plan\njob;saw;mill (h);due;rates: saw;rates: mill (h)\nA;1,5;1:30;9;1;1\nB;[1 2 3];3;7;0;0\n",
    json.dumps(GEARBOXES.to_dict()),
]
SPLINTERS = [
    b"",
    b"-",
    b'"',
    b",",
    b";",
    b"\n",
    b"\0",
    b"\xff",
    b"\xe8",
    b"[",
    b"{",
    b":",
    b".",
    b"\xc2\xb2",
]
SPLINTERS += [
    b"NaN",
    b"1e999",
    b"9" * 12,
    b"9" * 5000,
    b"null",
    b"0",
    b"\\ud800",
    b"1:99999999999",
    b"\xd9\xa3",
]
ODD_VALUES = [
    None,
    True,
    -1,
    0,
    0.5,
    1e-9,
    1e15,
    10**30,
    float("nan"),
    float("inf"),
    "",
    "x",
    [],
    [[]],
    {},
    [1, 2],
    {"a": 1},
]


def mutated(data, rng):
    for _ in range(rng.randint(1, 3)):
        at, length = rng.randrange(len(data) + 1), rng.choice([0, 1, 1, 2, 9])
        other = rng.randrange(len(data) + 1)
        data = data[:at] + rng.choice([*SPLINTERS, data[other : other + 12]]) + data[at + length :]
    return data


def rezipped(content, change):
    out = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return out.getvalue()


def saved(item, path):
    sw.write(item, path)
    return path.read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("text", TEXTS, ids=range(len(TEXTS)))
def test_mutated_text(text):
    rng, refused = random.Random(text), 0
    for _ in range(400):
        try:
            read_bytes(mutated(text.encode(), rng), rng.choice(["shop.txt", "shop.csv"]), None)
        except sw.InputError:
            refused += 1
    assert refused > 100


def paths_in(data):
    if isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from [(key,), *((key, *path) for path in paths_in(value))]


@pytest.mark.slow
@pytest.mark.parametrize("make", AWKWARD)
def test_mutated_fields_of_problems_and_solutions(make):
    rng, refused = random.Random(1), 0
    for problem in map(make, range(4)):
        result = sw.solve(problem, time_limit=0).to_dict()
        for data, take in (
            (problem.to_dict(), lambda d: sw.methods(sw.parse(d))),
            (result, lambda d, p=problem: sw.check(p, d)),
        ):
            paths = list(paths_in(data))
            for _ in range(80):
                try:
                    take(
                        edits.changed(
                            data, (rng.choice(paths), rng.choice([*ODD_VALUES, edits.REMOVED]))
                        )
                    )
                except sw.InputError:
                    refused += 1
    assert refused > 200


@pytest.mark.slow
@pytest.mark.parametrize("make", AWKWARD)
def test_mutated_workbooks_and_schedules(make, tmp_path):
    rng, problem, refused = random.Random(2), make(3), 0
    book, plan = (
        saved(problem, tmp_path / "a.xlsx"),
        saved(sw.solve(problem, time_limit=0), tmp_path / "a.csv"),
    )

    def change(name, xml):
        if "worksheets" not in name or rng.random() < 0.5:
            return xml
        cell = rng.choice(list(re.finditer(rb"<c .*?</c>", xml)))
        text = rng.choice([b"", b"x", b"-1", b"1:30", b"[1 2]", b"1e999", b"machine", b"kind"])
        other = re.sub(
            rb"<c (r=\S+?\").*", rb'<c \1 t="inlineStr"><is><t>%s</t></is></c>' % text, cell[0]
        )
        return xml.replace(cell[0], other) if rng.random() < 0.9 else mutated(xml, rng)

    for _ in range(30):
        try:
            read_bytes(
                rezipped(book, change) if rng.random() < 0.9 else mutated(book, rng), "", None
            )
        except sw.InputError:
            refused += 1
        (tmp_path / "b.csv").write_bytes(mutated(plan, rng))
        with suppress(sw.InputError):
            sw.check(problem, tmp_path / "b.csv")
    assert refused > 5


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ("1000000000 1000000000\n0 1\n", "line"),
        ("1000000000 0 1000000000\n1 0 3\n", "line"),
        ("1 1000000000\n0 1\n", "line"),
        (TEXTS[5].replace("DIMENSION: 2", "DIMENSION: 1000000000"), "DIMENSION|expected"),
        ("[" * 100_000, "more than 32 levels"),
        ('{"kind": "flow_shop", "jobs": [{"times": [NaN]}]}', "finite"),
        ('{"kind": "flow_shop", "jobs": [{"times": [1e16]}]}', "at most 10"),
        (
            '{"kind": "flow_shop", "name": "%s", "jobs": [{"times": [1]}]}' % ("x" * 1001),
            "1,000 characters",
        ),
    ],
    ids=range(8),
)
def test_claims_and_sizes_beyond_the_limits(read, content, fault):
    with pytest.raises(sw.InputError, match=fault):
        read(content)


def test_a_file_that_is_too_large(tmp_path):
    with (tmp_path / "shop.json").open("wb") as file:
        file.truncate(2**34)
    with pytest.raises(sw.InputError, match="at most 128 MiB"):
        sw.read(tmp_path / "shop.json")


def test_too_many_operations_are_counted_before_they_are_built():
    with pytest.raises(sw.InputError, match="at most 1,000,000 operations, got 1,000,000,000"):
        sw.parse({"kind": "flow_shop", "jobs": [{"times": range(10**5)}] * 10**4})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda xml: xml + b" " * limits.MOST_UNPACKED_BYTES, "unpacks to 256 MiB"),
        (lambda xml: xml.replace(b'<row r="2"', b'<row r="2000000000"'), "1,048,576 rows"),
        (lambda xml: b'<!DOCTYPE x [<!ENTITY a "a"><!ENTITY b "&a;&a;">]>' + xml, "cannot read"),
    ],
    ids=["unpacks", "rows", "entities"],
)
def test_workbooks_that_would_blow_up(tmp_path, change, fault):
    book = rezipped(
        saved(GEARBOXES, tmp_path / "a.xlsx"),
        lambda name, xml: change(xml) if name.endswith("sheet1.xml") else xml,
    )
    with pytest.raises(sw.InputError, match=fault):
        read_bytes(book, "", None)


@pytest.mark.slow
def test_100_000_operations_load_and_a_mip_of_them_is_refused(read):
    rows = (f"J{k // 20},M{k % 20},{k % 97}\n" for k in range(100_000))
    problem = read("job,machine,time\n" + "".join(rows))
    assert problem.describe() == "5,000 jobs, 20 machines, 100,000 operations"
    with pytest.raises(sw.UnsupportedError, match="249,950,000 pairs"):
        sw.build_mip(problem)
