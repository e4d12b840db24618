"""An executor of worker processes that is safe to start from anywhere.

The standard process pool either always forks, which can hang a threaded server, or runs the main script again
in each worker, which under Streamlit is a page. And one worker's crash breaks all its other tasks. Here a
worker is a fresh interpreter that imports only this package, or a fork where that is safe, and its crash
costs one task.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from typing import IO, Any, NamedTuple

_ENTRY = "import sys; from lfm_core.clinical.groups.workers import main; main(sys.argv[1])"
_BROKEN = (OSError, EOFError, ValueError, pickle.UnpicklingError)


class _Worker(NamedTuple):
    """The pipes to and from a worker process, and the function that ends it."""

    tasks: IO[bytes]
    answers: IO[bytes]
    end: Callable[[], None]


def usable_cores() -> int:
    """Count the cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class WorkerPool(ThreadPoolExecutor):
    """Runs `lanes` tasks at once. One lane is this process, which works while the others still start.

    Each other lane is a thread that feeds one worker, and takes tasks once that has imported `module`.
    """

    def __init__(self, lanes: int, module: str) -> None:
        super().__init__(lanes, initializer=self._open_lane)
        self._module = module
        self._lane = threading.local()
        self._lock = threading.Lock()
        self._own_lane_free = True
        self._closed = False
        self._workers: list[_Worker] = []
        # A fork is safe only while there is one thread. This count includes those that were started without
        # the threading module.
        if sys.platform == "linux" and len(sys._current_frames()) == 1:
            with suppress(OSError):
                self._workers.extend(_forked() for _ in range(lanes - 1))
        self._spare = list(self._workers)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future:
        return super().submit(self._run, fn, args, kwargs)

    def close(self) -> None:
        """Drop the tasks that wait, end the workers, and let this process finish the one that it has."""
        self.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed = True
        for worker in self._workers:
            worker.end()
            for pipe in (worker.tasks, worker.answers):
                with suppress(OSError):
                    pipe.close()
        self.shutdown()

    def _open_lane(self) -> None:
        """Give a new thread its worker. The first thread gets none, and works in this process."""
        with self._lock:
            is_own = self._own_lane_free
            self._own_lane_free = False
        self._lane.worker = None if is_own else self._ready_worker()

    def _ready_worker(self) -> _Worker | None:
        """Start a worker and wait until it is ready. Without one, the lane works in this process."""
        with suppress(*_BROKEN):
            with self._lock:
                if self._closed:
                    return None
                if not self._spare:
                    self._workers.append(_fresh(self._module))
                worker = self._spare.pop() if self._spare else self._workers[-1]
            pickle.load(worker.answers)
            return worker
        return None

    def _run(self, fn: Callable[..., Any], args: tuple, kwargs: dict) -> Any:
        """Run a task in this lane. A worker that dies is replaced, and its task fails."""
        if (worker := self._lane.worker) is None:
            return fn(*args, **kwargs)
        try:
            _send(worker.tasks, (fn, args, kwargs))
            return pickle.load(worker.answers)
        except _BROKEN as error:
            self._lane.worker = self._ready_worker()
            raise RuntimeError("its worker process ended, perhaps for lack of memory") from error


def main(module: str) -> None:
    """Run a fresh worker: import `module`, then serve the tasks that come on standard input."""
    answers = os.fdopen(os.dup(1), "wb")
    # A solver may print, and must not do so among the answers.
    os.dup2(2, 1)
    import_module(module)
    _serve(sys.stdin.buffer, answers)


def _serve(tasks: IO[bytes], answers: IO[bytes]) -> None:
    """Answer tasks one by one, until the pipe closes or a task raises."""
    _send(answers, "ready")
    while True:
        fn, args, kwargs = pickle.load(tasks)
        _send(answers, fn(*args, **kwargs))


def _send(pipe: IO[bytes], message: Any) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _fresh(module: str) -> _Worker:
    """Start a worker in a new interpreter, with one thread for its linear algebra."""
    paths = os.pathsep.join(path or "." for path in sys.path)
    environment = os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", _ENTRY, module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment,
    )
    assert process.stdin is not None and process.stdout is not None

    def end() -> None:
        process.kill()
        process.wait()

    return _Worker(process.stdin, process.stdout, end)


def _forked() -> _Worker:
    """Start a worker as a fork, which is ready at once since it has nothing to import."""
    task_source, task_sink = os.pipe()
    answer_source, answer_sink = os.pipe()
    if (child := os.fork()) == 0:
        try:
            os.close(task_sink)
            os.close(answer_source)
            _serve(os.fdopen(task_source, "rb"), os.fdopen(answer_sink, "wb"))
        finally:
            os._exit(1)
    os.close(task_source)
    os.close(answer_sink)

    def end() -> None:
        with suppress(OSError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)

    return _Worker(os.fdopen(task_sink, "wb"), os.fdopen(answer_source, "rb"), end)
