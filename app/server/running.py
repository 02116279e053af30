"""Starting and stopping the service."""

import logging
import os
import signal
import socket
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

import platformdirs

from shopwright.models.core.errors import InputError, UnsupportedError
from shopwright.server import work
from shopwright.server.desk import Desk
from shopwright.server.jobs import Jobs
from shopwright.server.store import Store
from shopwright.solvers.core.settings import cores, whole
from shopwright.workers.pool import Pool

TOKEN_VARIABLE = "SHOPWRIGHT_TOKEN"
_CLERKS = 2
# The longest time limit of a request for which the client waits.
_MOST_WAITING_SECONDS = 300.0
_SHUTDOWN_SECONDS = 3


class Options(NamedTuple):
    host: str
    port: int
    store: Path | None
    cluster: str | None
    processes: int | None
    queue: int
    max_time_limit: float
    keep_days: float


def serve(options: Options) -> None:
    """Until Ctrl-C or SIGTERM. Jobs that are still open then go on at the next start."""
    try:
        import uvicorn

        from shopwright.server.routes import Service, application
    except ImportError:
        raise UnsupportedError(
            "the service needs FastAPI and Uvicorn: install Shopwright's extra 'server'"
        ) from None
    asked = max(2, cores() // 2) if options.processes is None else options.processes
    processes = whole("--processes", asked, 1, 1024)
    queue, workers = whole("--queue", options.queue, 1, 10**6), max(1, cores() // processes)
    for flag, value in (
        ("--max-time-limit", options.max_time_limit),
        ("--keep-days", options.keep_days),
    ):
        if not 0 < value <= 10**6:
            raise InputError(f"{flag}: expected more than 0 and at most 1,000,000, got {value}")
    token = os.environ.pop(TOKEN_VARIABLE, "").strip() or None
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        # Uvicorn raises the signal again when it has stopped, and the cleaning up is still to do.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        listener = stack.enter_context(_listener(options, token))
        host, port = listener.getsockname()[:2]
        path = (
            options.store
            or platformdirs.user_state_path("shopwright", ensure_exists=True)
            / f"jobs-{port}.sqlite"
        )
        store = Store(path, keep=86_400 * options.keep_days)
        stack.callback(store.close)

        def desk(pool: Pool, most_waiting: int, solvers: bool = True) -> Desk:
            stack.callback((made := Desk(pool, most_waiting, solvers)).close)
            return made

        remote = None if options.cluster is None else desk(Pool(None, options.cluster), queue)
        solvers = desk(Pool(processes), queue)
        clerks = desk(Pool(_CLERKS), max(100, 2 * queue), solvers=False)
        jobs = Jobs(store, remote or solvers, 1 if remote else workers)
        stack.callback(jobs.close)
        limits = min(options.max_time_limit, _MOST_WAITING_SECONDS), options.max_time_limit
        for_requests, for_jobs = (work.Allowance(limit, workers) for limit in limits)
        app = application(Service(clerks, solvers, jobs, for_requests, for_jobs, token))
        address = f"[{host}]" if ":" in host else host
        logging.getLogger("shopwright").warning(
            f"Serving on http://{address}:{port}/ with the jobs in {path}"
        )
        config = uvicorn.Config(
            app,
            log_level="warning",
            lifespan="off",
            proxy_headers=False,
            timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
        )
        uvicorn.Server(config).run([listener])


def _listener(options: Options, token: str | None) -> socket.socket:
    from shopwright.server.guard import is_loopback

    if token is None and not is_loopback(options.host):
        raise InputError(
            f"--host {options.host} can be reached from other machines, so it needs a bearer "
            f"token: set {TOKEN_VARIABLE}"
        )
    family = socket.AF_INET6 if ":" in options.host else socket.AF_INET
    try:
        listener = socket.create_server(
            (options.host, whole("--port", options.port, 0, 65535)), family=family, backlog=1024
        )
    except OSError as error:
        raise InputError(
            f"cannot listen on {options.host}:{options.port}: {error.strerror}"
        ) from None
    # Without it, a response in two parts waits 40 ms for the client's acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
