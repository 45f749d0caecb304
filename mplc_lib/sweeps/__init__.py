"""Run one function over many cases, on local processes or a cluster, and resume if stopped."""

import hashlib
import inspect
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, as_completed
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mplc_lib.errors import InputError, require, whole_number

if TYPE_CHECKING:
    import pandas as pd

Row = Mapping[str, Any]
Task = Callable[..., Row | Sequence[Row]]


def _brief(case: Row) -> dict[str, Any]:
    return {name: value for name, value in case.items() if len(repr(value)) < 60}


class SweepError(RuntimeError):
    """Some cases failed. `rows` holds all the others, and `failures` each case with its error."""

    def __init__(self, rows: "pd.DataFrame", failures: list[tuple[Row, str]]) -> None:
        listed = "".join(f"\n- {_brief(case)}: {error}" for case, error in failures[:10])
        super().__init__(f"{len(failures)} case(s) failed, and {len(rows)} rows are kept:{listed}")
        self.rows, self.failures = rows, failures


def sweep(
    task: Task,
    cases: Iterable[Row],
    *,
    workers: int | None = None,
    executor: Executor | str | None = None,
    checkpoint: str | Path | None = None,
) -> "pd.DataFrame":
    """Call `task(**case)` for each case, and gather the rows that it returns in the cases' order.

    Args:
        task: A function that returns a row (a dict of plain values) or a list of rows.
        cases: The keyword arguments of each call, in plain values.
        workers: How many local processes to use (default: one for each core).
        executor: In place of those, any `concurrent.futures` executor or a Dask cluster's address.
        checkpoint: A file that keeps each finished case, so that a repeated call does only the
            rest. A case is reused only with the same arguments, task source and library source.

    Raises:
        SweepError: After all cases have run, if any failed.
    """
    import pandas as pd
    from tqdm import tqdm

    if workers is not None and executor is not None:
        raise InputError("give workers or an executor, not both")
    cases = list(cases)
    code = _code_fingerprint(task)
    keys = [fingerprint([code, case]) for case in cases]
    done = _read_checkpoint(Path(checkpoint)) if checkpoint else {}
    waiting = {key: case for key, case in zip(keys, cases, strict=True) if key not in done}
    errors: dict[str, str] = {}
    with ExitStack() as stack:
        pool = stack.enter_context(_open_executor(executor, workers))
        log = stack.enter_context(open(checkpoint, "a", encoding="utf-8")) if checkpoint else None
        # Away from a terminal the bar shows no times, so that a notebook's output is repeatable.
        style = None if sys.stderr.isatty() else "{n}/{total} cases"
        bar = stack.enter_context(
            tqdm(
                total=len(cases), initial=len(cases) - len(waiting), bar_format=style, mininterval=1
            )
        )
        futures = {pool.submit(task, **case): key for key, case in waiting.items()}
        stack.callback(lambda: [future.cancel() for future in futures])
        for future in as_completed(futures):
            key = futures[future]
            try:
                result = future.result()
                line = _as_json([key, result if isinstance(result, list) else [result]])
            except Exception as error:
                errors[key] = f"{type(error).__name__}: {error}"
            else:
                done[key] = json.loads(line)[1]
                if log:
                    # The leading newline fences off a line that an earlier crash cut short.
                    print("\n" + line, end="", file=log, flush=True)
            bar.update()
    rows = pd.DataFrame([row for key in keys for row in done.get(key, ())])
    if errors:
        raise SweepError(
            rows, [(case, errors[key]) for key, case in waiting.items() if key in errors]
        )
    return rows


def _as_json(value: object, sort_keys: bool = False) -> str:
    def plain(item: Any) -> Any:
        if hasattr(item, "tolist"):
            return item.tolist()
        raise InputError(f"cases and rows hold numbers, text and lists, not {type(item).__name__}")

    return json.dumps(value, default=plain, sort_keys=sort_keys)


def fingerprint(value: object) -> str:
    return hashlib.sha256(_as_json(value, sort_keys=True).encode()).hexdigest()


def _code_fingerprint(task: Task) -> str:
    """Changes when the task, a value that it reads from outside, or the library does."""
    if not inspect.isfunction(task):
        raise InputError("the task must be a plain function: put its arguments in the cases")
    source = task.__code__.co_code.hex()
    with suppress(OSError):
        source = inspect.getsource(task)
    outside = inspect.getclosurevars(task)
    values = {**outside.globals, **outside.nonlocals, "": (task.__defaults__, task.__kwdefaults__)}
    read = {n: repr(v) for n, v in values.items() if not callable(v) and not inspect.ismodule(v)}
    library = [path.read_text("utf-8") for path in sorted(Path(__file__).parent.rglob("*.py"))]
    return fingerprint([task.__qualname__, source, read, library])


def _read_checkpoint(path: Path) -> dict[str, list[Row]]:
    path.parent.mkdir(parents=True, exist_ok=True)
    content = path.read_bytes() if path.exists() else b""
    if not b'\n["'.startswith(content[:3]):
        raise InputError(f"{path} is not a sweep's checkpoint: choose another file")
    done = {}
    for line in content.splitlines():
        with suppress(ValueError):
            key, rows = json.loads(line)
            done[key] = rows
    return done


@contextmanager
def _open_executor(executor: Executor | str | None, workers: int | None) -> Iterator[Executor]:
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
        # loky starts fresh processes, as HiGHS needs, and can send them a notebook's functions.
        from loky import ProcessPoolExecutor

        count = None if workers is None else whole_number("workers", workers)
        pool = ProcessPoolExecutor(count, env={"OPENBLAS_NUM_THREADS": "1"})
        try:
            yield pool
        except BaseException:
            pool.shutdown(kill_workers=True)
            raise
        pool.shutdown()
