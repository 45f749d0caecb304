"""The supply voltage, settled once: what turns a charge into joules, and a current into watts."""

from dataclasses import dataclass

import numpy as np

from mplc_lib.errors import InputError, number
from mplc_lib.files.tables.columns import Columns
from mplc_lib.model.arrays import Floats
from mplc_lib.wording import argument

_MOST_VOLTS = 100


@dataclass(frozen=True)
class Supply:
    """The voltage of `each` node, where it is known."""

    each: Floats | None

    @property
    def usual(self) -> float | None:
        """All nodes share one radio, whose currents are priced at this voltage."""
        return None if self.each is None else float(np.median(self.each))

    def volts(self, needed_for: str) -> Floats:
        if self.each is None:
            raise InputError(
                f"{needed_for}, and needs the battery's voltage: give "
                f"{argument('voltage', 'VOLTS')}"
            )
        return self.each


def settle_supply(columns: Columns, voltage: float | None, needed: bool) -> Supply:
    """From the argument, or else from the column, if a charge or a current makes it `needed`."""
    if voltage is not None:
        if not needed:
            raise InputError(
                f"{argument('voltage')} is for a charge or a current, but the batteries are in "
                f"joules: leave it out, or give {argument('energy_unit', 'mAh')}"
            )
        return Supply(np.full(len(columns.table.rows), number("voltage", voltage)))
    if not needed or "voltage" not in columns:
        return Supply(None)
    volts = columns.numbers("voltage", negative=False)
    volts /= 1000 if columns.unit("voltage") == "mv" else 1
    if volts.max() > _MOST_VOLTS:
        raise InputError(
            f"a battery of {volts.max():g} V is unlikely: if that is millivolts, "
            "head its column 'voltage (mV)'"
        )
    return Supply(volts)
