"""What may be handed in as the solution of a flow shop."""

from shopwright.models.core.labels import Labels
from shopwright.models.core.record import Items
from shopwright.models.core.times import Moment
from shopwright.models.core.timetable import Entry
from shopwright.models.line.solution import Submission


class FlowEntry(Entry):
    """Without `leave`, the job leaves its machine as soon as it can. `labels` are not judged."""

    leave: Moment | None = None
    labels: Labels | None = None


class FlowSubmission(Submission):
    operations: Items[FlowEntry] | None = None
