"""A radio as a TOML file, and as the same keys in a saved result."""

import math
import os
import re
import tomllib
from dataclasses import asdict
from pathlib import Path
from typing import Any

from mplc_lib.errors import InputError
from mplc_lib.files.disk import decode, read_bytes
from mplc_lib.model.radio import NAMED_RADIOS, PathLoss, PowerLevel, Radio


def read_radio(source: str | os.PathLike[str]) -> Radio:
    """The radio in a TOML file, or one of `micaz`, `mica2`, `constant` and `first-order`.

    A mote's name may end in another full reach, as in `micaz-10m`.
    """
    if source in NAMED_RADIOS:
        return NAMED_RADIOS[str(source)]
    path = Path(source)
    if not path.exists():
        if mote := re.fullmatch(r"mica([z2])-(\d+(?:\.\d+)?)m", str(source)):
            return (Radio.micaz if mote[1] == "z" else Radio.mica2)(float(mote[2]))
        raise InputError(
            f"the radio {str(source)!r} is neither a file nor one of {', '.join(NAMED_RADIOS)}"
        )
    text = decode(read_bytes(path), path.name)[0]
    try:
        return radio_from_dict(tomllib.loads(text))
    except (tomllib.TOMLDecodeError, InputError) as error:
        raise InputError(f"{path.name}: {error}") from None


def radio_from_dict(data: Any) -> Radio:
    _check_keys(data, "the radio", ["receive", "sense"], ["power_level", "path_loss"])
    levels, loss = data.get("power_level", []), data.get("path_loss")
    if not isinstance(levels, list):
        raise InputError("write each power level under [[power_level]], with double brackets")
    for number, level in enumerate(levels, 1):
        _check_keys(level, f"power_level {number}", ["reach", "transmit"], [])
    if loss is not None:
        _check_keys(loss, "path_loss", ["electronics", "amplifier", "exponent"], ["reach"])
    power_levels = tuple(PowerLevel(**_with_reach(level)) for level in levels)
    path_loss = None if loss is None else PathLoss(**_with_reach(loss))
    return Radio(data["receive"], data["sense"], power_levels, path_loss)


def radio_to_dict(radio: Radio) -> dict[str, Any]:
    def plain(part: PowerLevel | PathLoss) -> dict[str, Any]:
        """JSON has no infinity, so an unlimited reach is null."""
        return asdict(part) | {"reach": None if math.isinf(part.reach) else part.reach}

    costs = {"receive": radio.receive, "sense": radio.sense}
    if radio.path_loss:
        return costs | {"path_loss": plain(radio.path_loss)}
    return costs | {"power_level": [plain(level) for level in radio.power_levels]}


def _with_reach(part: dict[str, Any]) -> dict[str, Any]:
    return part | {"reach": math.inf} if part.get("reach") is None else part


def _check_keys(data: Any, where: str, required: list[str], optional: list[str]) -> None:
    if not isinstance(data, dict):
        raise InputError(f"{where} must be a table with the keys {', '.join(required)}")
    for key in data:
        if key not in required + optional:
            raise InputError(
                f"unknown key {key!r} in {where}: expected {', '.join(required + optional)}"
            )
    for key in required:
        if key not in data:
            raise InputError(f"{where} lacks the key {key!r}")
