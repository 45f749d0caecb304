import ctypes
import signal
import subprocess
import sys

import pytest

from mplc_lib.progress import report, status_line
from tests.planner.problems import LINE


@pytest.mark.slow
def test_ctrl_c_inside_a_compiled_loop_stops_cleanly():
    """The heuristic spends nearly all its time in one kernel, so the signal lands there."""
    code = """
import os, signal, sys, threading
from mplc_planner.output.cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)
main(sys.argv[1:])
threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
sys.exit(main([*sys.argv[1:], "--update-interval=0.01"]))
"""
    command = [sys.executable, "-c", code, "solve", *map(str, LINE), "--method=lookahead"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (130, "mplc: interrupted\n")


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("reports", [True, False])
def test_ctrl_c_inside_a_callback_from_the_compiler_is_not_lost(reports):
    steps = []
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), status_line():
            ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))()
            steps.append("dropped")
            if reports:
                report("working")
                steps.append("went on")
    finally:
        signal.signal(signal.SIGINT, before)
    assert steps == ["dropped"]
