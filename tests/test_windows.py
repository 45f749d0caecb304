"""The library and the chapters that need no clone, under an imitation of Windows' files."""

import io
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import mplc_planner as mplc
from mplc_planner.output.cli import main
from tests.chapters import run_chapter
from tests.planner.problems import shared_battery
from tests.windows import imitate_windows


@pytest.fixture(autouse=True)
def windows(monkeypatch):
    imitate_windows(monkeypatch.setattr)


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_a_sweep_resumes_from_a_checkpoint_with_either_line_end(tmp_path, capsys, line_end):
    def task(seed):
        print(f"ran {seed}")
        return {"seed": seed, "name": "Ağaç"}

    def run(seeds):
        cases = [{"seed": seed} for seed in seeds]
        with ThreadPoolExecutor(1) as pool:
            return mplc.sweep(task, cases, executor=pool, checkpoint=checkpoint)

    checkpoint = tmp_path / "checkpoint"
    run([0, 1])
    checkpoint.write_bytes(line_end.join(checkpoint.read_bytes().splitlines()))
    assert run([0, 1, 2])["name"].tolist() == ["Ağaç"] * 3
    assert capsys.readouterr().out == "ran 0\nran 1\nran 2\n"


def test_every_output_of_the_command_keeps_letters_beyond_the_code_page(mplc_command):
    Path("nodes.csv").write_text("id,x,y,energy\nAğaç,1,1,3\nŞişli,1.1,1,3\n", "utf-8")
    problem = ["nodes.csv", "--precision=1", "--field=2x2", "--tolerance=0.5"]
    outputs = ["--output=result.json", "--plan=plan.csv", "--node-plan=nodes.xlsx"]
    assert mplc_command("solve", *problem, *outputs)[0] == 0
    assert mplc_command("report", *problem)[0] == 0
    assert mplc.load("result.json").problem.network.ids == ("Ağaç", "Şişli")
    for name in ("plan.csv", "report.html"):
        content = Path(name).read_bytes()
        assert "Ağaç".encode() in content
        assert b"\r\r" not in content


def test_a_file_that_is_open_in_another_program_is_named_and_kept(tmp_path):
    target = tmp_path / "plan.csv"
    old = "precision,start,end\n"  # Only a table with our own headings may be replaced.
    target.write_text(old)
    with target.open(), pytest.raises(mplc.InputError, match="open in another program"):
        mplc.save_plan(mplc.solve(shared_battery()), target)
    assert [path.read_text() for path in tmp_path.iterdir()] == [old]


@pytest.mark.parametrize("command", ["solve", "compare", "report", "verify"])
def test_the_help_can_be_piped_in_any_code_page(command, monkeypatch):
    piped = io.TextIOWrapper(io.BytesIO(), "cp932")
    monkeypatch.setattr(sys, "stdout", piped)
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    piped.flush()
    assert b"usage: mplc" in piped.buffer.getvalue()


def test_the_command_to_copy_is_quoted_as_windows_shells_expect(mplc_command, monkeypatch):
    Path("my nodes.csv").write_text("x,y\n1,1\n2,2\n")
    mplc_command("solve", "my nodes.csv")  # Its imports must not see the other platform.
    monkeypatch.setattr(sys, "platform", "win32")
    assert 'mplc solve "my nodes.csv" --' in mplc_command("solve", "my nodes.csv")[2]


def test_an_input_is_not_overwritten_under_another_of_its_names(mplc_command):
    """On Windows and on a Mac, NODES.csv is another name for nodes.csv, as a hard link is here."""
    Path("nodes.csv").write_text("x,energy\n1,3\n")
    if not Path("NODES.csv").exists():
        Path("NODES.csv").hardlink_to("nodes.csv")
    code, _, errors = mplc_command("solve", "nodes.csv", "--precision=1", "--plan=NODES.csv")
    assert code == 2
    assert "already an input" in errors


WRITE_OR_READ_FILES = ["own_network", "sweeps", "table1", "trust", "zones"]


@pytest.mark.extended
@pytest.mark.parametrize("name", WRITE_OR_READ_FILES)
def test_a_chapter_that_uses_files_runs(name, tmp_path):
    imitation = "from tests.windows import imitate_windows\nimitate_windows()"
    executed = run_chapter(name, tmp_path, first_cell=imitation)
    assert all(cell.execution_count for cell in executed.cells if cell.cell_type == "code")
