"""Which packets one LoRaWAN node sent, to judge by the frame counters of those that arrived.

A node adds one to its counter for each uplink, so a number that is missing is a packet that was
lost. The counter starts again from zero when the node restarts or joins again. That divides the log
into *sessions*, and we count only what lies between the first and the last packet of each.

A counter that repeats is the same packet, heard again. One that falls a little, to a number that
this gateway has not yet reported, is a row that came late. One that steps from just below 2¹⁶ or
2³² to just above zero has wrapped round. Any other fall, or a very large leap, is a restart.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from mplc_lib.wording import SECONDS_IN_A_DAY

# A counter of 16 or 32 bits wraps round to zero when it reaches one of these.
_WRAPS_AT = (2**16, 2**32)
# A wrap looks like a restart. We take it for a wrap if it skips no more than this many packets.
_MOST_LOST_IN_A_WRAP = 256
# LoRaWAN 1.0 rejects a counter that rises by more than this, which it calls MAX_FCNT_GAP.
_LARGEST_GAP = 16_384
# A working node sends more packets than this between restarts, on average.
_SHORT_SESSION = 10
_FEW_SESSIONS = 3
# A node has fallen silent if this many of its packets should have arrived since its last one, and
# if that was a day ago, or a quarter of the log if that is shorter.
_OVERDUE = 20
_PART_OF_THE_LOG = 0.25


class Reception(NamedTuple):
    """One gateway's hearing of one packet. The `time` is 0 throughout a log that has no times."""

    time: float
    frame: int
    gateway: str
    spreading: int


class Session:
    """The packets between two restarts of a node's counter.

    Attributes:
        packets: The receptions of each packet, by a number that goes on rising after a wrap.
    """

    def __init__(self, first: Reception) -> None:
        self.packets: dict[int, list[Reception]] = defaultdict(list)
        self._last_frame = first.frame
        self._last_number = first.frame
        self.add(first)

    @property
    def sent(self) -> int:
        return max(self.packets) - min(self.packets) + 1

    def goes_on_with(self, reception: Reception) -> bool:
        step = self._step_to(reception.frame)
        if step >= 0:
            return step <= _LARGEST_GAP
        # The counter fell. Either this row came late, or the node has started again from zero.
        if _is_near_zero(reception.frame, self._last_frame) or -step > _LARGEST_GAP:
            return False
        earlier = self.packets.get(self._last_number + step, [])
        return all(other.gateway != reception.gateway for other in earlier)

    def add(self, reception: Reception) -> None:
        self._last_number += self._step_to(reception.frame)
        self._last_frame = reception.frame
        self.packets[self._last_number].append(reception)

    def _step_to(self, frame: int) -> int:
        """How far the counter has moved since the last row, forwards or back, across any wrap."""
        step = frame - self._last_frame
        for size in _WRAPS_AT:
            fits = max(frame, self._last_frame) < size
            if fits and size - abs(step) <= _MOST_LOST_IN_A_WRAP:
                return step + size if step < 0 else step - size
        return step


def _is_near_zero(frame: int, before: int) -> bool:
    """Whether a counter has fallen more than half of the way to zero, as it does at a restart."""
    return frame < before / 2


def sessions_of(receptions: Sequence[Reception]) -> list[Session]:
    """Divide one node's receptions, in the order of the log's rows, into sessions."""
    # Rows with the same time keep their order, so a log that runs backwards is turned round first.
    first, *others = sorted(_oldest_first(receptions), key=lambda reception: reception.time)
    sessions = [Session(first)]
    for reception in others:
        if sessions[-1].goes_on_with(reception):
            sessions[-1].add(reception)
        else:
            sessions.append(Session(reception))
    return sessions


def restarts_all_the_time(sessions: Sequence[Session]) -> bool:
    """That is how a log looks if its rows are out of order, or if it mixes two counters."""
    packet_count = sum(len(session.packets) for session in sessions)
    return len(sessions) > _FEW_SESSIONS and packet_count < _SHORT_SESSION * len(sessions)


def times_give_order(sessions: Sequence[Session]) -> bool:
    """Whether most packets have a time of their own, which dates alone do not give them."""
    times = [heard[0].time for session in sessions for heard in session.packets.values()]
    return len(set(times)) > len(times) / 2


def mean_interval(sessions: Sequence[Session]) -> float | None:
    """The mean time between two packets that were sent, or None if the times cannot tell."""
    steps = sum(session.sent - 1 for session in sessions)
    if not steps or not times_give_order(sessions):
        return None
    duration = 0.0
    for session in sessions:
        times = [heard[0].time for heard in session.packets.values()]
        duration += max(times) - min(times)
    return duration / steps


def silences(sessions: Mapping[str, Sequence[Session]], interval: float) -> dict[str, float]:
    """For how long each silent node has been so. `interval` is for a node heard only once."""
    arrivals = {
        node: sorted(heard[0].time for session in own for heard in session.packets.values())
        for node, own in sessions.items()
    }
    start, end = min(t[0] for t in arrivals.values()), max(t[-1] for t in arrivals.values())
    a_long_time = min(SECONDS_IN_A_DAY, _PART_OF_THE_LOG * (end - start))
    silent = {}
    for node, times in arrivals.items():
        usual_wait = (times[-1] - times[0]) / (len(times) - 1) if len(times) > 1 else interval
        if end - times[-1] > max(_OVERDUE * usual_wait, a_long_time):
            silent[node] = end - times[-1]
    return silent


def _oldest_first(receptions: Sequence[Reception]) -> Sequence[Reception]:
    """Many servers list the newest packet first, and then the counter mostly falls."""
    falls = 0
    rises = 0
    for above, below in pairwise(receptions):
        if below.frame > above.frame:
            rises += 1
        elif below.frame < above.frame and not _is_near_zero(below.frame, above.frame):
            falls += 1
    if falls > rises:
        return receptions[::-1]
    return receptions
