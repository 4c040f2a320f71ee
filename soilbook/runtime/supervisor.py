"""Runs the web server, the worker, the scheduler and the broker, and restarts any that dies."""

import ctypes
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from http.client import HTTPConnection

from soilbook.runtime import broker, database
from soilbook.runtime.home import Home, write_private
from soilbook.runtime.startup import has_private_database
from workspace.errors import UserError

_FIRST_PORT = 8000
_READY_SECONDS = 120
_GRACE_SECONDS = 8
_RESTART_PAUSE_SECONDS = 3
_LARGEST_LOG_BYTES = 20 * 2**20
_PR_SET_PDEATHSIG = 1


@dataclass(frozen=True)
class Serving:
    pid: int
    url: str
    service_pids: dict[str, int] = field(default_factory=dict)


def _is_supervised(home: Home) -> bool:
    try:
        with home.lock("serve", wait=False):
            return False
    except BlockingIOError:
        return True
    except FileNotFoundError:
        return False


def find_serving(home: Home) -> Serving | None:
    """The running site. Waits for one that is starting."""
    while _is_supervised(home):
        with suppress(FileNotFoundError):
            return Serving(**json.loads((home.path / "serve.json").read_text()))
        time.sleep(0.1)
    return None


def stop(home: Home) -> bool:
    """Returns whether the site was running."""
    serving = find_serving(home)
    if serving:
        os.kill(serving.pid, signal.SIGTERM)
        with home.lock("serve"):
            pass
    return serving is not None


def _listen(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in range(_FIRST_PORT, _FIRST_PORT + 50) if port is None else [port]:
        try:
            return socket.create_server((host, candidate), family=family)
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
    raise UserError(f"Cannot listen on {host}:{candidate}: {cause}. Choose another --port.")


def _end_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


class _Services:
    def __init__(self, home: Home, listener: socket.socket) -> None:
        self._home = home
        self._listener = listener
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        python = [sys.executable, "-P", "-m"]
        celery = [*python, "celery", "--app", "soilbook.celery"]
        self._commands = {"broker": broker.command(home)} if broker.is_private() else {}
        self._commands["web"] = [
            *python,
            *("gunicorn", "soilbook.wsgi", f"--bind=fd://{listener.fileno()}", "--workers=2"),
            *("--threads=4", "--graceful-timeout=3", "--no-control-socket", "--preload"),
            f"--worker-tmp-dir={home.scratch}",
        ]
        self._commands["worker"] = [
            *celery,
            *("worker", f"--concurrency={os.environ.get('SOILBOOK_WORKERS', '2')}"),
            *("--without-gossip", "--without-mingle", "--without-heartbeat"),
        ]
        self._commands["scheduler"] = [*celery, "beat"]

    def start_missing(self) -> None:
        for name, command in self._commands.items():
            if name in self.processes and self.processes[name].poll() is None:
                continue
            path = self._home.log(name)
            if path.exists() and path.stat().st_size > _LARGEST_LOG_BYTES:
                path.replace(path.with_suffix(".old"))
            with path.open("ab") as log:
                self.processes[name] = subprocess.Popen(
                    command,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    cwd=self._home.scratch,
                    env=os.environ | {"SOILBOOK_HOME": str(self._home.path)},
                    pass_fds=[self._listener.fileno()] if name == "web" else [],
                    start_new_session=True,
                    preexec_fn=_end_with_parent,
                )

    def dead(self) -> list[str]:
        return [name for name, process in self.processes.items() if process.poll() is not None]

    def wait_until_ready(self, host: str, port: int) -> None:
        deadline = time.monotonic() + _READY_SECONDS
        while time.monotonic() < deadline and not self.dead():
            connection = HTTPConnection(host, port, timeout=5)
            try:
                connection.request("GET", "/login/")
                connection.getresponse().read()
                return
            except OSError:
                time.sleep(0.1)
            finally:
                connection.close()
        name = next(iter(self.dead()), "web")
        raise UserError(f"The {name} service did not start:\n{self._home.last_log_lines(name)}")

    def stop(self) -> None:
        # The broker goes last, or the worker would spend its grace period looking for it.
        for names in (["web", "worker", "scheduler"], ["broker"]):
            processes = [self.processes[name] for name in names if name in self.processes]
            for process in processes:
                process.terminate()
            deadline = time.monotonic() + _GRACE_SECONDS
            for process in processes:
                try:
                    process.wait(max(deadline - time.monotonic(), 0))
                except subprocess.TimeoutExpired:
                    # An interrupted job is taken up again at the next start.
                    os.killpg(process.pid, signal.SIGKILL)
                    process.wait()


def serve(home: Home, *, host: str, port: int | None, on_ready: Callable[[str], None]) -> None:
    """Serves until the process is interrupted or told to end."""
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # nohup ignores SIGHUP on purpose
            signal.signal(number, lambda *_: stopping.set())
    if host not in ("127.0.0.1", "localhost", "::1"):
        os.environ.setdefault("SOILBOOK_ALLOWED_HOSTS", "*")
    state = home.path / "serve.json"
    with home.lock("serve"), _listen(host, port) as listener:
        state.unlink(missing_ok=True)
        home.create_sockets()
        port = int(listener.getsockname()[1])
        local = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        url = f"http://{f'[{local}]' if ':' in local else local}:{port}/"
        services = _Services(home, listener)

        def record() -> None:
            pids = {name: process.pid for name, process in services.processes.items()}
            write_private(state, json.dumps(asdict(Serving(os.getpid(), url, pids))))

        try:
            services.start_missing()
            services.wait_until_ready(local, port)
            record()
            on_ready(url)
            while not stopping.wait(_RESTART_PAUSE_SECONDS):
                if has_private_database():
                    database.ensure_running(home)
                if dead := services.dead():
                    print(f"Restarting: {', '.join(dead)}.", file=sys.stderr)
                    services.start_missing()
                    record()
        finally:
            services.stop()
            state.unlink(missing_ok=True)
