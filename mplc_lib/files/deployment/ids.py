"""The one rule by which an id in any file or argument finds its node."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from mplc_lib.files.tables.columns import as_id
from mplc_lib.wording import some_of

_ADDRESS = re.compile(r"(?:0x)?((?:[\da-f]{2}[:-]?){5,7}[\da-f]{2})")


def _plain(name: str) -> str:
    """Without what spreadsheets and tools change: case, leading zeros, an address's separators."""
    name = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    if address := _ADDRESS.fullmatch(name):
        name = re.sub("[:-]", "", address[1])
    whole = re.fullmatch(r"0*(\d+)(?:\.0+)?", name)
    return whole[1] if whole else name


class Ids:
    """An id matches as typed, or else in its plain form, if only one node has that."""

    def __init__(self, known: Iterable[str]) -> None:
        self.known = dict.fromkeys(known)
        counts = Counter(map(_plain, self.known))
        self._by_plain = {_plain(node): node for node in self.known if counts[_plain(node)] == 1}
        self._respelt: dict[str, str] = {}

    def knows(self, cell: object) -> bool:
        return cell is not None and (
            as_id(cell) in self.known or _plain(as_id(cell)) in self._by_plain
        )

    def match(self, cell: object) -> str:
        """The node's own id, or the cell's text if it is no node's."""
        name = as_id(cell)
        if name in self.known or not self.knows(name):
            return name
        return self._respelt.setdefault(name, self._by_plain[_plain(name)])

    def remarks(self) -> list[str]:
        pairs = [f"{name!r} for {node!r}" for name, node in self._respelt.items()]
        return (
            [f"spells some ids differently from the node file, and has {some_of(pairs, 3)}"]
            if pairs
            else []
        )
