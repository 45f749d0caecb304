"""Fit the upkeep of the preset `6tisch` to two runs of the simulator. README.md has the method."""

from pathlib import Path

import numpy as np
import pandas as pd

FITTED_RUNS = ("lossy25-15s", "lossy25-60s")

# The constants of the preset. Charges are in microcoulombs.
CHARGE_TO_SEND = 54.5
CHARGE_TO_RECEIVE = 32.6
CHARGE_TO_READ = 50  # For the sensor to take one reading.
CHARGE_TO_LISTEN = 6.4  # In a slot in which no packet comes.
SECONDS_BETWEEN_LISTENING = 1.01
LISTENING_MICROAMPS = CHARGE_TO_LISTEN / SECONDS_BETWEEN_LISTENING
SLEEP_MICROAMPS = 17
SECONDS_BETWEEN_CONTROL_PACKETS = 60


def count_descendants(parent_of: pd.Series) -> pd.Series:
    """For each node, how many others send their packets through it."""
    descendants = pd.Series(0, index=parent_of.index)
    for parent in parent_of:
        ancestor = parent
        while ancestor in parent_of.index:
            descendants[ancestor] += 1
            ancestor = parent_of[ancestor]
    return descendants


def unexplained_microamps(nodes: pd.DataFrame) -> pd.Series:
    """Each node's current, less readings, idling and control packets."""
    relayed = count_descendants(nodes["parent"])
    # Both a packet and its acknowledgement must get through.
    attempts = 1 / nodes["delivery"] ** 2
    # What each node pays if every node sends one packet.
    sending = (relayed + 1) * attempts * CHARGE_TO_SEND
    one_round = sending + relayed * CHARGE_TO_RECEIVE

    readings = (CHARGE_TO_READ + one_round) / nodes["every_s"]
    control = one_round / SECONDS_BETWEEN_CONTROL_PACKETS
    idling = SLEEP_MICROAMPS + LISTENING_MICROAMPS
    return nodes["microamps"] - idling - readings - control


def fit_upkeep() -> tuple[float, float]:
    """The upkeep in microamps, for every node and for each of a node's children."""
    currents = pd.read_csv(Path(__file__).with_name("6tisch.csv"))
    children: list[int] = []
    unexplained: list[float] = []
    for run in FITTED_RUNS:
        nodes = currents[currents["run"] == run].dropna().set_index("id")
        counts = nodes["parent"].value_counts()
        children.extend(counts.reindex(nodes.index, fill_value=0))
        unexplained.extend(unexplained_microamps(nodes))
    for_a_child, for_a_node = np.polyfit(children, unexplained, deg=1)
    return for_a_node, for_a_child


if __name__ == "__main__":
    for_a_node, for_a_child = fit_upkeep()
    print(f"Upkeep for every node: {for_a_node:.1f} microamps")
    print(f"Upkeep for each child: {for_a_child:.1f} microamps")
