"""A channel to a running task: progress comes from the task, and a request to stop goes to it."""

import time
import uuid
from typing import Any

# A cluster's scheduler is asked no more often than this.
_POLL_SECONDS = 0.25


class Channel:
    """For a task that runs on a thread of this process."""

    def __init__(self) -> None:
        self._progress: Any = None
        self._is_stopped = False

    def report(self, *progress: object) -> None:
        self._progress = progress

    def latest(self) -> Any:
        return self._progress

    def stop(self) -> None:
        self._is_stopped = True

    def is_stopped(self) -> bool:
        return self._is_stopped

    def close(self) -> None:
        pass


class ClusterChannel(Channel):
    """For a task on a Dask worker. Both ends read and write the scheduler's metadata."""

    def __init__(self, client: Any) -> None:
        self._client, self._key = client, ["shopwright", uuid.uuid4().hex]
        self._asked_at = 0.0

    def __getstate__(self) -> dict[str, Any]:
        # The copy that is sent to a worker uses that worker's own client.
        return {**vars(self), "_client": None}

    def report(self, *progress: object) -> None:
        self._scheduler().set_metadata([*self._key, "progress"], progress)

    def latest(self) -> Any:
        return self._scheduler().get_metadata([*self._key, "progress"], None)

    def stop(self) -> None:
        self._scheduler().set_metadata([*self._key, "stop"], True)

    def is_stopped(self) -> bool:
        if time.monotonic() < self._asked_at + _POLL_SECONDS:
            return False
        self._asked_at = time.monotonic()
        return bool(self._scheduler().get_metadata([*self._key, "stop"], False))

    def close(self) -> None:
        self._scheduler().set_metadata(self._key, {})

    def _scheduler(self) -> Any:
        from distributed import get_client

        return self._client or get_client()
