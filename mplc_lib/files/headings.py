"""What a column's heading says it holds, and in which unit."""

import re
import unicodedata

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048, "in": 0.0254}
JOULES = {"j": 1.0, "kj": 1e3, "mj": 1e-3, "wh": 3600.0, "mwh": 3.6, "kwh": 3.6e6}
COULOMBS = {"mah": 3.6, "ah": 3600.0}
_UNIT_WORDS = {
    **dict.fromkeys(("metre", "metres", "meter", "meters"), "m"),
    **dict.fromkeys(("joule", "joules"), "j"),
    **dict.fromkeys(("feet", "foot"), "ft"),
    **dict.fromkeys(("degree", "degrees", "°", "°n", "°e", "dd", "wgs84"), "deg"),
    **dict.fromkeys(("volt", "volts"), "v"),
    **dict.fromkeys(("percent", "pct"), "%"),
}
_UNITS = {*METRES, *JOULES, *COULOMBS, *_UNIT_WORDS, *_UNIT_WORDS.values(), "mv"}
_UNITS |= {"mw", "uw", "ma", "ua", "μw", "μa"}
_FILLERS = "location loc coordinate coord position pos utm gps initial remaining residual measured"

# Where several columns could be the id, the earliest spelling here wins.
SPELLINGS = {
    "id": "id nodeid moteid sensorid deviceid stationid physicalid node mote mac macaddress "
    "sensor device station name nodename label serial location site no nr",
    "x": "x easting east",
    "y": "y northing north",
    "z": "z",
    "latitude": "latitude lat",
    "longitude": "longitude lon long lng",
    "energy": "energy battery capacity batteryenergy batterycapacity charge joules",
    "voltage": "voltage volts batteryvoltage",
    "idle": "idle idlepower idlecurrent idledrain sleepcurrent",
    "mains": "mains mainspower mainspowered",
    "relay": "relay relays canrelay router",
    "sender": "sender source src from tx",
    "receiver": "receiver destination dst to rx",
    "delivery": "delivery deliveryratio pdr prr probability",
    "precision": "precision k level",
    "radius": "radius r",
}
ROLE_OF = {word: role for role, words in SPELLINGS.items() for word in words.split()}


def unit_name(text: str) -> str:
    """One spelling for each unit. Only the capital tells a megajoule from a millijoule."""
    unit = re.sub(r"^in\s+|[\s·.]", "", text.strip())
    return unit if unit == "MJ" else _UNIT_WORDS.get(unit.lower(), unit.lower())


def split_heading(heading: str) -> tuple[str, str | None]:
    """`Battery (mAh)` and `battery_mah` both give `battery` and `mah`."""
    text, unit = unicodedata.normalize("NFKC", heading).strip(), None
    if bracket := re.search(r"[(\[](.*?)[)\]]", text):
        text, unit = text.replace(bracket[0], " "), unit_name(bracket[1])
    words = re.findall(r"[^\W_]+|%", text)
    if unit is None and len(words) > 1 and words[-1].lower() in _UNITS:
        unit = unit_name(words.pop())
    word = "".join(w for w in words if w != "in").lower()
    if word not in ROLE_OF:
        word = re.sub(_FILLERS.replace(" ", "|"), "", word)
    return word, unit


def role_of(heading: str) -> str | None:
    return ROLE_OF.get(split_heading(heading)[0])
