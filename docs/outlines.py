"""Derives the map's country outlines from Natural Earth (public domain), as the npm package world-atlas has them.

    npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz
    python docs/outlines.py package/countries-50m.json

That is Natural Earth 4.1.0, Admin 0 countries, 1:50 million. Only the outer ring of each polygon is kept, without
names, to a hundredth of a degree.
"""

import json
import sys
from pathlib import Path

import numpy as np

TARGET = Path(__file__).parent.parent / "latenet" / "report" / "page" / "assets" / "outlines.npz"


def rings(topology):
    """Longitude and latitude along each outer ring. One that crosses the date line runs on past 180."""
    transform = topology["transform"]
    arcs = [np.cumsum(arc, axis=0) * transform["scale"] + transform["translate"] for arc in topology["arcs"]]
    for country in topology["objects"]["countries"]["geometries"]:
        for polygon in country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]:
            parts = [np.concatenate([arcs[n] if n >= 0 else arcs[~n][::-1] for n in ring]) for ring in polygon]
            # Antarctica's first ring is a circle around the pole, and its coast is the second.
            ring = parts[-1] if parts[0][:, 1].max() < -89 else parts[0]
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            if abs(ring[-1, 0] - ring[0, 0]) > 180:
                ring = np.vstack([ring, [ring[-1, 0], -90], [ring[0, 0], -90], ring[0]])
            yield ring


def main(source):
    kept = []
    for ring in rings(json.loads(Path(source).read_text(encoding="utf-8"))):
        points = np.round(100 * ring).astype(np.int32)
        points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
        if len(points) > 3:
            kept.append(points)
    steps = np.diff(np.concatenate(kept), axis=0, prepend=0).T.astype(np.int32, order="C")
    np.savez_compressed(TARGET, steps=steps, ends=np.cumsum([len(ring) for ring in kept]))


if __name__ == "__main__":
    main(sys.argv[1])
