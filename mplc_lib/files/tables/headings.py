"""What a column's heading says it holds, and in which unit."""

import re
import unicodedata
from functools import lru_cache

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048, "in": 0.0254}
METRES |= {"usft": 1200 / 3937, "yd": 0.9144, "mi": 1609.344}
JOULES = {"j": 1.0, "kj": 1e3, "mj": 1e-3, "wh": 3600.0, "mwh": 3.6, "kwh": 3.6e6}
COULOMBS = {"mah": 3.6, "ah": 3600.0}
_UNIT_WORDS = {
    **dict.fromkeys(("metre", "metres", "meter", "meters"), "m"),
    **dict.fromkeys(("joule", "joules"), "j"),
    **dict.fromkeys(("feet", "foot"), "ft"),
    **dict.fromkeys(
        (
            "ftus",
            "usfeet",
            "usfoot",
            "sft",
            "surveyfeet",
            "ussurveyfeet",
            "ussurveyfoot",
            "ussurveyft",
        ),
        "usft",
    ),
    **dict.fromkeys(("yard", "yards"), "yd"),
    **dict.fromkeys(("mile", "miles"), "mi"),
    **dict.fromkeys(
        ("degree", "degrees", "°", "dd", "dms", "wgs84", "decimal", "decimaldegrees"), "deg"
    ),
    **dict.fromkeys(("radian", "radians"), "rad"),
    **dict.fromkeys(("volt", "volts"), "v"),
    **dict.fromkeys(("percent", "pct"), "%"),
}
_UNITS = {*METRES, *JOULES, *COULOMBS, *_UNIT_WORDS, *_UNIT_WORDS.values(), "mv", "e7"}
_UNITS |= {"mw", "uw", "ma", "ua", "μw", "μa"}
# These are never converted, but they show a row of units for what it is.
_OTHER_UNITS = {"ratio", "fraction", "01", "0–1", "dbm", "s", "°c", "°f", "degc", "degf"}
_FILLERS = "location loc coordinate coord position pos utm gps initial remaining residual measured"

# Where several columns could be the id, the earliest spelling here wins.
SPELLINGS = {
    "id": "id nodeid moteid sensorid deviceid stationid physicalid node mote mac macaddress "
    "sensor device station name nodename label serial location site no nr deveui",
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
    "receiver": "receiver destination dst target to rx",
    "delivery": "delivery deliveryratio pdr prr probability",
    "spreading_factor": "sf spreadingfactor",
    "time": "time timestamp datetime date epoch t ts",
    "precision": "precision k level",
    "radius": "radius r",
}
_SIDES = "north|south|east|west|n|s|e|w"
_WITH_A_HEMISPHERE = re.compile(
    rf"(?P<before>{_SIDES})?(?P<axis>latitude|longitude|lat|long|lon|lng)(?:deg)?(?P<after>{_SIDES})?"
)
_END_OF_A_LINK = re.compile(r"(source|target)[._ ](?:id|name|ieee_?addr)", re.IGNORECASE)
ROLE_OF = {word: role for role, words in SPELLINGS.items() for word in words.split()}


def unit_name(text: str) -> str:
    """One spelling for each unit. Only the capital tells a megajoule from a millijoule."""
    unit = re.sub(r"^in\s+|[\s·._-]", "", text.strip())
    return unit if unit == "MJ" else _UNIT_WORDS.get(unit.lower(), unit.lower())


def is_unit(cell: object) -> bool:
    return isinstance(cell, str) and unit_name(cell.strip("()[] ")) in _UNITS | _OTHER_UNITS


@lru_cache(maxsize=4096)
def split_heading(heading: str) -> tuple[str, str | None]:
    """`Battery (mAh)` and `battery_mah` both give `battery` and `mah`. `Lon (°W)` gives a `w`."""
    text, unit = unicodedata.normalize("NFKC", heading).strip(), None
    if bracket := re.search(r"[(\[](.*?)[)\]]", text):
        text, unit = text.replace(bracket[0], " "), unit_name(bracket[1])
    words = re.findall(
        r"[^\W_]+|%", re.sub(r"(?<=[a-zXYZ])(?=(Ft|Feet|Km|Cm|Mm|Percent|Pct|E7))", " ", text)
    )
    for count in (3, 2, 1):
        if unit is None and len(words) > count and "".join(words[-count:]).lower() in _UNITS:
            words, unit = words[:-count], unit_name("".join(words[-count:]))
    word = "".join(w for w in words if w != "in").lower()
    if word not in ROLE_OF:
        word = re.sub(_FILLERS.replace(" ", "|"), "", word)
    if degrees := _WITH_A_HEMISPHERE.fullmatch(word):
        side = degrees["before"] or degrees["after"]
        if not side and (in_unit := re.fullmatch(rf"(?:°|deg|degrees)?({_SIDES})", unit or "")):
            side = in_unit[1]
        return degrees["axis"], side[0] if side else unit
    return word, unit


def role_of(heading: str) -> str | None:
    """In a nested key such as `location.latitude` or `source.id`, one part may tell."""
    if end := _END_OF_A_LINK.fullmatch(heading):
        return ROLE_OF[end[1].lower()]
    role = ROLE_OF.get(split_heading(heading)[0])
    last = ROLE_OF.get(split_heading(heading.rpartition(".")[2])[0]) if "." in heading else None
    return role or (None if last == "id" and heading.count(".") > 1 else last)
