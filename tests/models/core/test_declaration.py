"""Sheets, shrinking, sweeps and the schema take up a field from its declaration alone."""

from support import python

# In a process of its own, since the field is added to the real class before the sheets load.
WITH_A_NEW_FIELD = """
import sys
from typing import Annotated
from pydantic.fields import FieldInfo
from shopwright.models.core.declaration import Headings, declarations
from shopwright.models.core.record import _field_names
from shopwright.models.core.times import Duration
from shopwright.models.job_shop.problem import Job, JobShop, Operation

annotation = Annotated[Duration | None, Headings("cool_down")]
Operation.model_fields["cooling"] = FieldInfo.from_annotated_attribute(annotation, None)
for record in (Operation, Job, JobShop):
    record.model_rebuild(force=True)
declarations.cache_clear(), _field_names.cache_clear()

import shopwright as sw
from shopwright.lab import edits, fields

def cooling(problem):
    return [operation.cooling for operation in problem.jobs[0].operations]

problem = sw.read(sys.argv[1])
print(cooling(problem))
sw.write(problem, sys.argv[2])
print(sw.read(sys.argv[2]).jobs == problem.jobs)
print("cooling" in sw.schema("job_shop")["$defs"]["Operation"]["properties"])
print(cooling(fields.with_field(problem, "jobs.operations.cooling", 4)))
print([place.value for place in edits.numbers(problem) if place.fields[-1] == "cooling"])
print(sw.methods(problem))
"""


def test_a_declared_field_has_a_column_and_is_refused_until_it_is_translated(tmp_path):
    sheet = tmp_path / "shop.csv"
    sheet.write_text("job,machine,time,Cool down\nA,oven,3,2\nA,saw,1,\n")
    done = python("-c", WITH_A_NEW_FIELD, str(sheet), str(tmp_path / "saved.xlsx"))
    assert done.stdout.splitlines() == ["[2, None]", "True", "True", "[4, 4]", "[2]", "[]"]
