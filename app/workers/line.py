"""A line to a running task: its latest progress comes one way, and the order to stop the other."""

import threading
import time
import uuid
from typing import Any, Protocol

# A cluster's scheduler is asked no more often than this.
_POLL_SECONDS = 0.25


class Line(Protocol):
    def report(self, *progress: object) -> None: ...

    def latest(self) -> Any: ...

    def stop(self) -> None: ...

    def is_stopped(self) -> bool: ...

    def close(self) -> None: ...


class LocalLine:
    def __init__(self) -> None:
        self._progress: Any = None
        self._stopped = threading.Event()

    def report(self, *progress: object) -> None:
        self._progress = progress

    def latest(self) -> Any:
        return self._progress

    def stop(self) -> None:
        self._stopped.set()

    def is_stopped(self) -> bool:
        return self._stopped.is_set()

    def close(self) -> None:
        pass


class ClusterLine:
    """It goes through the scheduler's metadata. A copy on a worker uses that worker's client."""

    def __init__(self, client: Any) -> None:
        self._client, self._name = client, uuid.uuid4().hex
        self._asked_at = 0.0

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_client": None}

    def report(self, *progress: object) -> None:
        self._scheduler().set_metadata(["shopwright", self._name, "progress"], progress)

    def latest(self) -> Any:
        return self._scheduler().get_metadata(["shopwright", self._name, "progress"], None)

    def stop(self) -> None:
        self._scheduler().set_metadata(["shopwright", self._name, "stop"], True)

    def is_stopped(self) -> bool:
        if time.monotonic() < self._asked_at + _POLL_SECONDS:
            return False
        self._asked_at = time.monotonic()
        return bool(self._scheduler().get_metadata(["shopwright", self._name, "stop"], False))

    def close(self) -> None:
        self._scheduler().set_metadata(["shopwright", self._name], {})

    def _scheduler(self) -> Any:
        from distributed import get_client

        return self._client or get_client()
