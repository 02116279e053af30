"""The faults and notes that reading a workbook has found so far."""

import logging
from collections import defaultdict
from collections.abc import Iterable

from shopwright.models.core.errors import Fault, InputError
from shopwright.models.core.problem import abridged

_FAULTS_SHOWN, _SUBJECTS_SHOWN = 200, 12

_log = logging.getLogger("shopwright")


class Findings:
    """Reading goes on after a fault, so that one pass through the workbook can mend them all."""

    def __init__(self, sheets: Iterable[str | None]) -> None:
        self.faults: dict[Fault, None] = {}
        self._position = {name: k for k, name in enumerate(sheets)}
        self._notes: dict[str, dict[str, None]] = defaultdict(dict)

    def fault(self, fault: Fault) -> None:
        self.faults[fault] = None

    def note(self, text: str, *subjects: str) -> None:
        """Notes with the same text become one, which ends in a list of their subjects."""
        self._notes[text].update(dict.fromkeys(subjects))

    def log_notes(self) -> tuple[str, ...]:
        notes = tuple(
            f"{text}: {abridged(list(subjects), _SUBJECTS_SHOWN)}." if subjects else text
            for text, subjects in self._notes.items()
        )
        for note in notes:
            _log.warning(note)
        return notes

    def error(self) -> InputError:
        faults = sorted(self.faults, key=lambda f: (self._position.get(f.sheet, -1), f.row or 0))
        lines = list(map(str, faults[:_FAULTS_SHOWN]))
        if len(faults) > _FAULTS_SHOWN:
            lines.append(f"and {len(faults) - _FAULTS_SHOWN:,} more faults")
        error = InputError("\n".join(lines))
        error.faults, error.notes = tuple(faults), self.log_notes()
        return error
