"""How a route hands its request to a worker process."""

import asyncio
from typing import Any, NamedTuple

from fastapi import HTTPException, Request
from starlette.requests import ClientDisconnect

from shopwright.models.core.limits import megabytes
from shopwright.server.bodies import Body
from shopwright.server.jobs import JobManager
from shopwright.server.requests import Limits
from shopwright.server.task_queue import TaskQueue

_MOST_BODY_BYTES = 32 * 2**20
# For reading, checking and writing, which have no time limit of their own.
_IO_SECONDS = 120


class Service(NamedTuple):
    """Reading, checking and writing have `io_queue`, so that they never wait for a solver."""

    io_queue: TaskQueue
    solver_queue: TaskQueue
    jobs: JobManager
    request_limits: Limits
    job_limits: Limits
    token: str | None


async def body_of(request: Request) -> Body:
    too_large = HTTPException(413, f"expected a body of at most {megabytes(_MOST_BODY_BYTES)}")
    if int(request.headers.get("content-length", 0)) > _MOST_BODY_BYTES:
        raise too_large
    content = bytearray()
    async for chunk in request.stream():
        content += chunk
        if len(content) > _MOST_BODY_BYTES:
            raise too_large
    return Body(bytes(content), request.headers.get("content-type", ""))


async def run(request: Request, queue: TaskQueue, *call: Any, seconds: float = _IO_SECONDS) -> Any:
    """Call a handler in one of the queue's processes. It is stopped if the client disconnects."""
    queue.require_room(is_job=False)
    task = queue.enqueue(lambda: call, seconds)
    waiting = asyncio.wrap_future(task.future)
    try:
        while not (await asyncio.wait([waiting], timeout=0.25))[0]:
            if await request.is_disconnected():
                raise ClientDisconnect
        return waiting.result()
    finally:
        if waiting.cancel():
            task.channel.stop()
