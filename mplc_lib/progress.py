"""Long work shows a status line on a terminal, and stops cleanly on Ctrl-C."""

import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

_QUIET_SECONDS = 1.5  # Quicker work would only flicker.
_watcher: ContextVar[Callable[[str | None], None] | None] = ContextVar("watcher", default=None)


def report(task: str | None = None) -> None:
    """Show that work goes on, on a new task or on the last one. Ctrl-C may be raised here."""
    if watcher := _watcher.get():
        watcher(task)


@contextmanager
def step(name: str) -> Iterator[None]:
    """Within this, the status line names the step of a longer job before each task."""
    outer = _watcher.get()
    if outer is None:  # There is no status line.
        yield
        return

    def watch(task: str | None) -> None:
        outer(f"{name}: {task}" if task else None)

    outer(name)
    token = _watcher.set(watch)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def status_line() -> Iterator[None]:
    """Within this, `report` is heard. An inner one shares the line of the outer."""
    if _watcher.get():
        yield
        return
    with _safe_interrupts() as stop_if_asked, _display() as show:

        def watch(task: str | None) -> None:
            stop_if_asked()
            show(task)

        token = _watcher.set(watch)
        try:
            yield
        finally:
            _watcher.reset(token)


@contextmanager
def _safe_interrupts() -> Iterator[Callable[[], None]]:
    """Ctrl-C acts at once, and the next status raises it too.

    The compiler calls back into Python from C, where an exception is dropped without effect.
    """
    asked = False

    def stop_if_asked() -> None:
        if asked:
            raise KeyboardInterrupt

    def handle(number: int, frame: FrameType | None) -> None:
        nonlocal asked
        asked = True
        raise KeyboardInterrupt

    in_main_thread = threading.current_thread() is threading.main_thread()
    ours = in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, handle)
    try:
        yield stop_if_asked
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        stop_if_asked()


@contextmanager
def _display() -> Iterator[Callable[[str | None], None]]:
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    if not on_terminal or multiprocessing.parent_process():
        yield lambda task: None
        return
    from tqdm import tqdm

    with tqdm(bar_format="{elapsed} {desc}", delay=_QUIET_SECONDS, leave=False, miniters=0) as bar:

        def show(task: str | None) -> None:
            if task:
                bar.set_description_str(task, refresh=False)
            bar.update()

        yield show
