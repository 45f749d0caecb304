"""The grammar of the `mplc` command."""

import argparse
import re

from mplc_lib.methods import METHOD_OPTIONS
from mplc_lib.model.radio import NAMED_RADIOS

_SECONDS = {"": 1, "s": 1, "ms": 1e-3, "min": 60, "h": 3600, "d": 86_400}


def _numbers(text: str, separator: str, example: str) -> list[float]:
    try:
        return [float(part) for part in re.split(separator, text)]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected numbers such as {example}, not {text!r}"
        ) from None


def _place(text: str) -> list[float]:
    return _numbers(text, ",", "0 or 20,12")


def _size(text: str) -> list[float]:
    return _numbers(text, "[xX×]", "10 or 40x30")


def _seconds(text: str) -> float:
    parts = re.fullmatch(r"(.*?)\s*(ms|s|min|h|d|)", text.strip())
    assert parts
    return _numbers(parts[1], "\n", "60, 15min or 1h")[0] * _SECONDS[parts[2]]


def _roles(text: str) -> dict[str, str]:
    pairs = [pair.partition("=") for pair in text.split(",")]
    if not all(equals for _, equals, _ in pairs):
        raise argparse.ArgumentTypeError(
            f"expected ROLE=COLUMN pairs such as x=Height, not {text!r}"
        )
    return {role.strip().lower(): column.strip() for role, _, column in pairs}


def _add_problem(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("nodes", metavar="NODES", help="the node file: text, .xlsx or JSON")
    add = parser.add_argument_group("what to measure").add_argument
    add("--precision", type=int, metavar="K0", help="the starting precision")
    add("--min-precision", type=int, metavar="K", help="the lowest useful precision (default 1)")
    add("--tolerance", type=float, help="a point's radius over the grid's spacing (default 0.3)")
    add("--field", type=_size, metavar="WxH", help="in metres (default: the nodes' bounding box)")
    add("--origin", type=_place, metavar="X,Y", help="the corner of --field (default zero)")
    add("--points", metavar="FILE", help="your own points, in place of the grid")

    add = parser.add_argument_group("the network").add_argument
    add(
        "--sink", type=_place, metavar="X,Y[,Z]", help="or LATITUDE,LONGITUDE (default: the origin)"
    )
    add("--radio", metavar="NAME|FILE", help=f"{', '.join(NAMED_RADIOS)} or TOML (default micaz)")
    add("--rate", type=float, help="packets from each point in a time unit (default 1000)")
    add("--packet-size", type=float, default=1, metavar="BITS", help="of one packet (default 1)")
    add("--time-unit", type=_seconds, metavar="TIME", help="such as 60 (s) or 15min; shows days")
    add("--energy", metavar="JOULES", help="for a file with no energy column; or 7.5Wh, 2500mAh")
    add("--voltage", type=float, metavar="VOLTS", help="for batteries in mAh or Ah")
    add("--failed", type=lambda text: text.split(","), metavar="ID,ID", help="nodes to leave out")

    add = parser.add_argument_group("reading the files").add_argument
    add("--columns", type=_roles, metavar="ROLE=COLUMN,...", help="such as x=Height or id=1,x=2")
    add("--energy-unit", metavar="UNIT", help="of an energy column whose heading names none")
    add("--decimal", choices=["point", "comma"], help="the decimal mark, where it is unclear")
    add("--encoding", help="of a text file that is not Unicode (default cp1252)")
    add("--sheet", help="of a workbook in which several could hold the nodes")

    add = parser.add_argument_group("the method").add_argument
    add("--method", choices=list(METHOD_OPTIONS), default="exact", help="(default exact)")
    add("--slack", type=float, help="the part of each period given up (default 1e-9)")
    add("--solver", choices=["glpk", "highs"], help="for paper-lp (default glpk)")
    add("--delta", type=float, help="for paper-heuristic (default 0.1)")
    add("--update-interval", type=float, metavar="T", help="for both heuristics (default 15)")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"mplc {version('mplc-lib')}")
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    # Abbreviated flags would break as soon as a later release adds a similar one.
    parser = argparse.ArgumentParser(
        prog="mplc",
        description="Precision-lifetime curves for sensor networks.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str, operand: str = "NODES") -> argparse.ArgumentParser:
        usage = f"mplc {name} {operand} [options]"
        sub = commands.add_parser(
            name,
            help=purpose,
            description=purpose,
            usage=usage,
            prog=f"mplc {name}",
            allow_abbrev=False,
        )
        if operand == "NODES":
            _add_problem(sub)
        return sub

    add = command("solve", "find the curve and its plan").add_argument
    add("--json", action="store_true", help="print the whole result as JSON")
    add("--output", metavar="FILE", help="save .json (everything), .csv (the curve) or .xlsx")
    add("--plan", metavar="FILE", help="save the routes as .csv or .xlsx")
    add = command("compare", "solve from every starting precision").add_argument
    add("--json", action="store_true", help="print the table as JSON")
    add = command("report", "write a self-contained HTML report").add_argument
    add("--output", metavar="FILE", default="report.html", help="(default report.html)")
    add("--title", help="(default: the node file's name)")
    add = command("verify", "check a saved result", "RESULT").add_argument
    add("result", metavar="RESULT", help="a .json file from mplc solve")
    return parser
