"""A radio for a real site: a preset, a board file, or a radio file with an idle drain."""

import os
from functools import partial
from pathlib import Path
from typing import Any

from mplc_lib.errors import number
from mplc_lib.files.radio_file import look_up_radio, radio_from_dict, spread_overheads
from mplc_planner.files.board_file import board_from_dict, refuse_board_without_base
from mplc_planner.model.promotion import promoted
from mplc_planner.model.radio import Radio
from mplc_planner.planning.hardware.presets import HARDWARE


def read_radio(source: str | os.PathLike[str], packet_size: float = 1) -> Radio:
    """As `mplc_lib.read_radio`, but it also reads idle drains, board files and real hardware.

    The names for real hardware are `802.15.4`, `6tisch`, `lorawan` (for the band EU868) and
    `lorawan-us915`. Each adds an overhead to every packet, so give the `packet_size` in bits.
    """
    return read_radio_with({}, source, number("packet_size", packet_size))


def read_radio_with(
    defaults: dict[str, Any], source: str | os.PathLike[str], packet_size: float
) -> Radio:
    """`defaults` are keys of a board file. They hold unless the user's own file has those keys."""
    if source in (*HARDWARE, "tsch") and not Path(source).is_file():
        return _radio_from_keys(packet_size, defaults, {"base": source})
    presets = "".join(f", {name}" for name in HARDWARE)
    return Radio.of(
        look_up_radio(source, partial(_radio_from_keys, packet_size, defaults), presets)
    )


def _radio_from_keys(packet_size: float, defaults: dict[str, Any], data: dict[str, Any]) -> Radio:
    if "base" in data:
        return board_from_dict(defaults | data).radio(packet_size)
    refuse_board_without_base(data)
    spread_overheads(data, packet_size)
    return promoted(Radio, radio_from_dict(data), idle=data.get("idle"))
