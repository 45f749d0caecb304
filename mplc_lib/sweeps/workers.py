"""Where a sweep's cases run: on local processes, on a Dask cluster, or on the user's executor."""

from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Any

from mplc_lib.errors import InputError, require, whole_number


@contextmanager
def open_executor(executor: Executor | str | None, workers: int | None) -> Iterator[Executor]:
    if isinstance(executor, str):
        distributed = require("distributed", "cluster")
        try:
            client = distributed.Client(executor, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask cluster answers at {executor}: {error}") from error
        with client:
            yield client.get_executor(pure=False)
    elif executor is not None:
        yield executor
    else:
        from loky import cpu_count

        count = cpu_count() if workers is None else whole_number("workers", workers)
        with _LocalWorkers(count) as pool:
            yield pool


class _LocalWorkers(Executor):
    """A pool for each process, because a process that dies fails all the work in its pool."""

    def __init__(self, count: int) -> None:
        self._threads, self._closed = ThreadPoolExecutor(count), False
        self._pools = [_one_process() for _ in range(count)]
        self._idle: SimpleQueue[int] = SimpleQueue()
        for at in range(count):
            self._idle.put(at)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._threads.submit(self._run, fn, *args, **kwargs)

    def _run(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        at = self._idle.get()
        try:
            return self._pools[at].submit(fn, *args, **kwargs).result()
        except BrokenExecutor:
            if not self._closed:
                self._pools[at] = _one_process()
            raise
        finally:
            self._idle.put(at)

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        self._closed = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        for pool in self._pools:
            pool.shutdown(kill_workers=error is not None)


def _one_process() -> Any:
    # loky starts fresh processes, as HiGHS needs, and can send them a notebook's functions.
    from loky import ProcessPoolExecutor

    return ProcessPoolExecutor(1, env={"OPENBLAS_NUM_THREADS": "1"})
