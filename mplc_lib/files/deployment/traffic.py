"""How much is sent, how often and for how long, and what a node loses in between."""

from typing import Any

from mplc_lib.errors import InputError
from mplc_lib.files.deployment.defaults import or_default
from mplc_lib.files.deployment.nodes import read_idle
from mplc_lib.files.deployment.units import Amount, bits, seconds, split_amount, watts_in
from mplc_lib.files.tables.columns import Columns
from mplc_lib.model.arrays import Floats
from mplc_lib.model.radio import Radio


def read_traffic(
    rate: float | None,
    time_unit: Amount | None,
    every: Amount | None,
    packet_size: Amount,
    last: Amount | None,
    defaults: list[str],
) -> dict[str, Any]:
    """`Problem`'s arguments for how much is sent, how often and for how long."""
    if every is not None:
        if rate is not None or time_unit is not None:
            raise InputError("--every takes the place of --rate and --time-unit")
        rate, time_unit = 1, seconds("every", every)
    unit = None if time_unit is None else seconds("time_unit", time_unit)
    if last is not None:
        life, in_words = split_amount("last", last, "2y or 18mo")
        if in_words and unit is None:
            raise InputError(f"--last={last} needs a time unit: give --every or --time-unit")
        last = seconds("last", last) / unit if in_words and unit else life
    size = bits(packet_size)
    rate = or_default("rate", rate, defaults)
    defaults += ["packets of 1 bit"] * (size == 1) + ["no time unit"] * (unit is None)
    return {"rate": rate, "packet_size": size, "time_unit": unit, "last": last}


def idle_watts(
    given: Amount | None, radio: Radio, voltage: float | None, found: Columns, defaults: list[str]
) -> tuple[Floats | float | None, bool]:
    """Watts, and whether working them out used the voltage."""
    usual, units = radio.idle, [found.unit("idle") or ""] if "idle" in found else []
    if given is not None:
        amount, unit = split_amount("idle", given, "48uW or 16uA", zero=True)
        unit = unit or ("" if isinstance(given, str) and amount else "W")
        usual, units = amount * watts_in(unit, "--idle", voltage), [*units, unit]
    elif "idle" not in found:
        defaults.append(
            "no idle drain" if usual is None else f"the radio's idle drain, {usual * 1e6:.3g} uW"
        )
    watts = read_idle(found, usual, voltage) if "idle" in found else usual
    return watts, any(unit.lower().endswith("a") for unit in units)
