"""A real Prefect server on loopback, in a process that ends with ours however ours ends."""

from __future__ import annotations

import multiprocessing
import os
import signal
import socket
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

from pipeline.errors import ReaderplanError
from pipeline.operations.hosting.environment import prepare_environment

HOST = "127.0.0.1"
USUAL_PORT = 4200
VACUUM = "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED"
NO_CLEARING = {VACUUM: ","}  # an empty list: under "false", Prefect still clears old events
_START_SECONDS = 600
_STOP_SECONDS = 20
_WATCH_SECONDS = 3


class LocalServer:
    """A Prefect server that keeps its database in `home`.

    Without a `port` it takes Prefect's usual one, or else any free one.
    """

    def __init__(
        self,
        home: Path,
        port: int | None = None,
        log: Callable[[str], None] = lambda _: None,
        settings: Mapping[str, str] = NO_CLEARING,
    ) -> None:
        self.home = home
        self.port = port
        self._log = log
        self._settings = dict(settings)
        self._stopping = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._process: BaseProcess | None = None
        self._pipe: Any = None  # our end of a pipe: the server stops when it closes

    @property
    def address(self) -> str:
        return f"http://{HOST}:{self.port}"

    @property
    def api_url(self) -> str:
        return f"{self.address}/api"

    def start(self) -> None:
        """Start the server. Should it then crash, it is started again at the same address, until `stop`."""
        self._launch()
        self._watcher.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._watcher.is_alive():
            self._watcher.join()
        self._end()

    def _watch(self) -> None:
        while not self._stopping.wait(_WATCH_SECONDS):
            if not (self._process and self._process.is_alive()):
                self._log("The Prefect server has stopped. Starting it again.")
                try:
                    self._launch()
                except (ReaderplanError, OSError) as error:
                    self._log(str(error))

    def _launch(self) -> None:
        """Start the server's process, and wait until it answers with its port."""
        self._end()
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        ports = [USUAL_PORT, 0] if self.port is None else [self.port]
        process = context.Process(target=_serve, args=(self.home, ports, self._settings, theirs))
        process.start()
        self._process = process
        theirs.close()
        answer: int | str = "see the messages above"
        with suppress(EOFError, OSError):
            answer = self._pipe.recv() if self._pipe.poll(_START_SECONDS) else "it did not answer in time"
        if isinstance(answer, str):
            self._end()
            raise ReaderplanError(f"The Prefect server did not start: {answer}.")
        self.port = answer

    def _end(self) -> None:
        """Ask the server's process to stop, and kill it if it has not in time."""
        if self._process:
            self._pipe.close()
            self._process.join(_STOP_SECONDS + 5)
            self._process.kill()
            self._process = None


def _serve(home: Path, ports: list[int], settings: Mapping[str, str], pipe: Any) -> None:
    """Run the server in this process until the other end of `pipe` closes.

    Send the port down the pipe once the server is up, or else a text that says why it cannot start.
    """
    import uvicorn

    # These signals may reach all of our processes, and a run that is stopping still needs the server.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    listener = _listen(ports)
    if listener is None:
        pipe.send(f"port {ports[-1]} is in use or not allowed. Choose another with --port")
        return
    port = listener.getsockname()[1]
    home.mkdir(parents=True, exist_ok=True)
    _configure(home, port, settings)
    config = uvicorn.Config(
        "prefect.server.api.server:create_app", factory=True, log_level="error", timeout_graceful_shutdown=5
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    with suppress(OSError):  # how Windows says that the other end has closed
        told = False
        while thread.is_alive() and not pipe.poll(0.2):
            if server.started and not told:
                pipe.send(port)
                told = True
    server.should_exit = True
    thread.join(_STOP_SECONDS)
    os._exit(0)  # a server that is still starting has threads that would keep the process alive


def _listen(ports: list[int]) -> socket.socket | None:
    """Return a socket on the first of the ports that is free, or None. Port 0 is any that is free."""
    for port in ports:
        with suppress(OSError):
            listener = socket.create_server((HOST, port))
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer waits 40 ms
            return listener
    return None


def _configure(home: Path, port: int, settings: Mapping[str, str]) -> None:
    """Set the environment that Prefect will read when this process imports it."""
    prepare_environment()
    os.environ.update(settings, PREFECT_HOME=str(home), PREFECT_API_URL=f"http://{HOST}:{port}/api")
    os.environ.setdefault("PREFECT_UI_STATIC_DIRECTORY", str(home / "ui"))  # the install may be read-only
