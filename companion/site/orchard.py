"""Generate data/networks/orchard.xlsx, the book's made-up deployment: no such orchard exists."""

import numpy as np
from openpyxl import Workbook
from pyproj import Geod

from mplc_lib.show.places import DATA

CORNER = (38.5, 27.5)


def main() -> None:
    random = np.random.default_rng(0)
    posts = np.mgrid[0:181:12, 0:121:12].reshape(2, -1).T
    places = posts + random.normal(0, 1.5, posts.shape)
    beside_pond = np.linalg.norm(places - (128, 82), axis=1) > 15
    places = places[beside_pond & (random.random(len(places)) < 0.85)]
    bearing, metres = np.degrees(np.arctan2(*places.T)), np.linalg.norm(places, axis=1)
    geod = Geod(ellps="WGS84")

    book = Workbook()
    sheet = book.worksheets[0]
    sheet.append(["Orchard frost network (generated example, not a real survey)"])
    sheet.append([])
    sheet.append(["Node", "Latitude", "Longitude", "Battery (mAh)", "Installed"])
    for node, (angle, distance) in enumerate(zip(bearing, metres, strict=True), 1):
        longitude, latitude, _ = geod.fwd(CORNER[1], CORNER[0], angle, distance)
        charge, when = (2500, "this year") if random.random() < 0.6 else (1600, "last year")
        sheet.append([f"{node:03d}", round(latitude, 6), round(longitude, 6), charge, when])
    book.save(DATA / "networks" / "orchard.xlsx")


if __name__ == "__main__":
    main()
