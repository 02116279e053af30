"""Starting and stopping the service."""

import logging
import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import platformdirs

from shopwright.models.core.errors import InputError, ShopwrightError, UnsupportedError
from shopwright.server.jobs import JobManager
from shopwright.server.requests import Limits
from shopwright.server.store import Store
from shopwright.server.task_queue import TaskQueue
from shopwright.solvers.core.settings import cores, whole
from shopwright.workers.pool import Pool
from shopwright.workers.precompiling import precompile

_TOKEN_VARIABLE = "SHOPWRIGHT_TOKEN"
_IO_PROCESSES = 2
# The longest time limit of a request for which the client waits.
_MOST_WAITING_SECONDS = 300.0
_SHUTDOWN_SECONDS = 3


def serve(
    host: str,
    port: int,
    store_path: Path | None,
    cluster: str | None,
    processes: int | None,
    most_waiting: int,
    max_time_limit: float,
    keep_days: float,
    precompiles: bool,
) -> None:
    """Until Ctrl-C or SIGTERM. Unfinished jobs then go on at the next start."""
    try:
        import python_multipart  # noqa: F401
        import uvicorn

        from shopwright.server.calls import Service
        from shopwright.server.routes import application
    except ImportError:
        raise UnsupportedError(
            "the service needs FastAPI, Uvicorn and python-multipart: install Shopwright's extra "
            "'server'"
        ) from None
    asked = max(2, cores() // 2) if processes is None else processes
    processes = whole("--processes", asked, 1, 1024)
    most_waiting = whole("--queue", most_waiting, 1, 10**6)
    workers = max(1, cores() // processes)
    for flag, value in (("--max-time-limit", max_time_limit), ("--keep-days", keep_days)):
        if not 0 < value <= 10**6:
            raise InputError(f"{flag}: expected more than 0 and at most 1,000,000, got {value}")
    token = os.environ.pop(_TOKEN_VARIABLE, "").strip() or None
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        # Uvicorn raises the signal again when it has stopped, and the cleaning up is still to do.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        listener = stack.enter_context(_listener(host, port, token))
        host, port = listener.getsockname()[:2]
        if store_path is None:
            folder = platformdirs.user_state_path("shopwright", ensure_exists=True)
            store_path = folder / f"jobs-{port}.sqlite"
        store = Store(store_path, keep=86_400 * keep_days)
        stack.callback(store.close)

        def queue_for(pool: Pool, length: int, runs_solvers: bool = True) -> TaskQueue:
            return stack.enter_context(closing(TaskQueue(pool, length, runs_solvers)))

        remote = None if cluster is None else queue_for(Pool(None, cluster), most_waiting)
        solver_queue = queue_for(Pool(processes), most_waiting)
        io_queue = queue_for(Pool(_IO_PROCESSES), max(100, 2 * most_waiting), runs_solvers=False)
        jobs = JobManager(store, remote or solver_queue, 1 if remote else workers)
        stack.callback(jobs.close)
        request_limits = Limits(min(max_time_limit, _MOST_WAITING_SECONDS), workers)
        job_limits = Limits(max_time_limit, workers)
        app = application(Service(io_queue, solver_queue, jobs, request_limits, job_limits, token))
        address = f"[{host}]" if ":" in host else host
        logging.getLogger("shopwright").warning(
            f"Serving on http://{address}:{port}/ with the jobs in {store_path}"
        )
        if precompiles:
            stack.enter_context(_precompiling())
        config = uvicorn.Config(
            app,
            log_level="warning",
            lifespan="off",
            proxy_headers=False,
            timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
        )
        uvicorn.Server(config).run([listener])


@contextmanager
def _precompiling() -> Iterator[None]:
    """Compile the kernels on the side, so that no client's first search has to."""
    stop = threading.Event()

    def work() -> None:
        try:
            precompile(processes=1, stop=stop, in_background=True)
        except ShopwrightError as error:
            reason = str(error).splitlines()[-1]
            logging.getLogger("shopwright").warning(f"The searches were not precompiled: {reason}")

    thread = threading.Thread(target=work)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def _listener(host: str, port: int, token: str | None) -> socket.socket:
    from shopwright.server.access import is_loopback

    if token is None and not is_loopback(host):
        raise InputError(
            f"--host {host} can be reached from other machines, so it needs a bearer "
            f"token: set {_TOKEN_VARIABLE}"
        )
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    address = host, whole("--port", port, 0, 65535)
    try:
        listener = socket.create_server(address, family=family, backlog=1024)
    except OSError as error:
        raise InputError(f"cannot listen on {host}:{port}: {error.strerror}") from None
    # Without it, a response in two parts waits 40 ms for the client's acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
