"""A real Prefect server on loopback, in a process that ends with ours however ours ends."""

from __future__ import annotations

import multiprocessing
import os
import signal
import socket
import threading
from contextlib import suppress
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

from pipeline.errors import ReaderplanError

HOST = "127.0.0.1"
USUAL_PORT = 4200
_START_SECONDS = 600
_STOP_SECONDS = 20


class LocalServer:
    """Keeps its database in `home`. Without a `port` it takes Prefect's usual one, or else any free one."""

    def __init__(self, home: Path, port: int | None = None) -> None:
        self.home = home
        self.port = port
        self._process: BaseProcess | None = None
        self._line: Any = None  # our end of a pipe: the server stops when it closes

    @property
    def address(self) -> str:
        return f"http://{HOST}:{self.port}"

    @property
    def api_url(self) -> str:
        return f"{self.address}/api"

    def start(self) -> None:
        """Start it, unless it is running. After a crash it comes back at the same address."""
        if self._process and self._process.is_alive():
            return
        self.stop()
        context = multiprocessing.get_context("spawn")
        self._line, theirs = context.Pipe()
        ports = [USUAL_PORT, 0] if self.port is None else [self.port]
        process = context.Process(target=_serve, args=(self.home, ports, theirs))
        process.start()
        self._process = process
        theirs.close()
        answer: int | str = "see the messages above"
        with suppress(EOFError, OSError):
            answer = self._line.recv() if self._line.poll(_START_SECONDS) else "it did not answer in time"
        if isinstance(answer, str):
            self.stop()
            raise ReaderplanError(f"The Prefect server did not start: {answer}.")
        self.port = answer

    def stop(self) -> None:
        if self._process:
            self._line.close()
            self._process.join(_STOP_SECONDS + 5)
            self._process.kill()
            self._process = None


def _serve(home: Path, ports: list[int], line: Any) -> None:
    """The server's process. It answers with its port once it is up, or with why it cannot start."""
    import uvicorn

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C, the run that is being stopped still needs it
    if (listener := _listen(ports)) is None:
        line.send(f"port {ports[-1]} is in use or not allowed. Choose another with --port")
        return
    port = listener.getsockname()[1]
    home.mkdir(parents=True, exist_ok=True)
    _configure(home, port)
    config = uvicorn.Config(
        "prefect.server.api.server:create_app", factory=True, log_level="error", timeout_graceful_shutdown=5
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    with suppress(OSError):  # how Windows says that the other end has closed
        told = False
        while thread.is_alive() and not line.poll(0.2):
            if server.started and not told:
                line.send(port)
                told = True
    server.should_exit = True
    thread.join(_STOP_SECONDS)
    os._exit(0)  # a server that is still starting has threads that would keep the process alive


def _listen(ports: list[int]) -> socket.socket | None:
    for port in ports:
        with suppress(OSError):
            listener = socket.create_server((HOST, port))
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer waits 40 ms
            return listener
    return None


def _configure(home: Path, port: int) -> None:
    os.environ.update(PREFECT_HOME=str(home), PREFECT_API_URL=f"http://{HOST}:{port}/api")
    os.environ.setdefault("PREFECT_UI_STATIC_DIRECTORY", str(home / "ui"))  # the install may be read-only
    # Old flow runs are cleared out, but never from a database that the user named and others may share.
    if not any(name.startswith("PREFECT_") and "_DATABASE_" in name for name in os.environ):
        os.environ.setdefault("PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED", "events,flow_runs")
