"""Run one function over many cases, on local processes or a cluster, and resume if stopped."""

import json
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from functools import partial
from inspect import isfunction
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mplc_lib.errors import InputError
from mplc_lib.files.disk import check_writable
from mplc_lib.sweeps.checkpoints import (
    add_to_checkpoint,
    as_json,
    case_fingerprint,
    read_checkpoint,
    task_fingerprint,
)
from mplc_lib.sweeps.seeding import seeded
from mplc_lib.sweeps.workers import NoWorkerLeftError, as_they_finish, open_executor
from mplc_lib.wording import counted

if TYPE_CHECKING:
    import pandas as pd

Row = Mapping[str, Any]
Task = Callable[..., Row | Sequence[Row]]
_MAX_CASES = 1_000_000


def _brief(case: Row) -> dict[str, Any]:
    return {name: value for name, value in case.items() if len(repr(value)) < 60}


def _describe(error: BaseException) -> str:
    message = f"{type(error).__name__}: {error}"
    for note in getattr(error, "__notes__", ()):
        message += f" ({note})"
    return message


class SweepError(RuntimeError):
    """Some cases of a `sweep` failed. The results of the other cases are kept.

    Args:
        rows: A DataFrame of the rows from the cases that succeeded.
        failures: A list of pairs, each holding a failed case and the text of its error.
    """

    def __init__(self, rows: "pd.DataFrame", failures: list[tuple[Row, str]]) -> None:
        listed = "".join(f"\n- {_brief(case)}: {error}" for case, error in failures[:10])
        super().__init__(
            f"{counted(len(failures), 'case')} failed, and the {len(rows)} rows of the other cases "
            f"are kept:{listed}"
        )
        self.rows, self.failures = rows, failures


def sweep(
    task: Task,
    cases: Iterable[Row],
    *,
    workers: int | None = None,
    executor: Executor | str | None = None,
    checkpoint: str | Path | None = None,
) -> "pd.DataFrame":
    """Call `task(**case)` for each case, in parallel, and gather the results in one table.

    Before each case, Python's and NumPy's global random generators are seeded from the case's
    arguments. Threads share those generators, so an executor's workers need one thread each.

    If a case kills one of the sweep's own processes, the process is replaced and only that case is
    lost. With an executor of your own, that executor decides what happens. A cluster that has had
    no worker yet is waited for without limit, since its workers may be in a batch queue. If a
    cluster loses all its workers and none comes within 30 seconds, the sweep raises a `SweepError`
    with the rows that are finished.

    Args:
        task: A plain function that runs one case. It returns a row, which is a dict of plain values
            such as numbers and text, or a list of such rows.
        cases: A dict of keyword arguments for each call, such as `[{"seed": 0}, {"seed": 1}]`. The
            arguments may be plain values, or functions such as a routing rule.
        workers: How many processes to use on this computer (default one for each core).
        executor: Where to run the cases, in place of `workers`. Give any `concurrent.futures`
            executor, or the address of a Dask cluster.
        checkpoint: The path of a file in which to keep each finished case, so that a repeated call
            runs only the rest. A case runs again if its arguments have changed, or the code that it
            runs, or a value that this code reads, such as a global variable. A value that cannot be
            compared, such as an open file, always counts as changed. The checkpoint does not notice
            a change inside a file that the task opens, or an upgrade of another package.

    Returns:
        A DataFrame of all the rows, in the order of the cases.

    Raises:
        SweepError: If any case failed. It is raised only after all cases have run, and its
            traceback includes that of the first failure.
    """
    import pandas as pd
    from tqdm import tqdm

    if workers is not None and executor is not None:
        raise InputError("give workers or an executor, not both")
    if not isfunction(task):
        raise InputError("the task must be a plain function: put its arguments in the cases")
    cases = list(islice(cases, _MAX_CASES + 1))
    if len(cases) > _MAX_CASES:
        raise InputError(f"a sweep can have at most {_MAX_CASES:,} cases: split it into several")
    if checkpoint:
        check_writable(Path(checkpoint), make_folder=True)
    code = task_fingerprint(task) if checkpoint else ""
    keys = [case_fingerprint(code, case) for case in cases]
    done = read_checkpoint(Path(checkpoint)) if checkpoint else {}
    waiting = {key: case for key, case in zip(keys, cases, strict=True) if key not in done}
    errors: dict[str, BaseException] = {}
    with ExitStack() as stack:
        pool = stack.enter_context(open_executor(executor, workers))
        # Away from a terminal the bar shows no times, so that a notebook's output is repeatable.
        style = None if sys.stderr.isatty() else "{n}/{total} cases"
        bar = stack.enter_context(
            tqdm(
                total=len(cases), initial=len(cases) - len(waiting), bar_format=style, mininterval=1
            )
        )
        futures = {pool.submit(partial(seeded, task, case)): key for key, case in waiting.items()}
        stack.callback(lambda: [future.cancel() for future in futures])
        try:
            for future in as_they_finish(futures, pool):
                key = futures[future]
                try:
                    result = future.result()
                    line = as_json([key, result if isinstance(result, list) else [result]])
                except (Exception, SystemExit) as error:
                    errors[key] = error
                else:
                    done[key] = json.loads(line)[1]
                    if checkpoint:
                        add_to_checkpoint(Path(checkpoint), line)
                bar.update()
        except NoWorkerLeftError as error:
            for key in waiting.keys() - done.keys() - errors.keys():
                errors[key] = error
    rows = pd.DataFrame([row for key in keys for row in done.get(key, ())])
    if errors:
        failed = [key for key in waiting if key in errors]
        failures = [(waiting[key], _describe(errors[key])) for key in failed]
        raise SweepError(rows, failures) from errors[failed[0]]
    return rows
