"""Finds towns by name, offline, in a table derived from GeoNames. It is loaded on first use."""

import difflib
import json
import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cache
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from latenet.inputs.cells.words import plain

TABLE = Path(__file__).parent / "assets" / "towns.npz"
_CLEAR_LEAD = 10
"""Of several towns that fit, one with this many times the people of the next is taken."""
_LETTERS = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"})
_SHORT_WORDS = {"saint": "st", "sankt": "st", "sainte": "ste", "fort": "ft", "mount": "mt"}


class Town(NamedTuple):
    name: str
    region: str
    """Its code, such as DE.02."""
    people: int
    latitude: float
    longitude: float

    @property
    def country(self) -> str:
        return self.region[:2]


def place_key(name: str) -> str:
    """Equal for spellings that differ in case, accents or punctuation, or as St and Saint do."""
    return "".join(_SHORT_WORDS.get(word, word) for word in re.findall(r"[^\W_]+", plain(name).translate(_LETTERS)))


def clear_leader(towns: Sequence[Town]) -> Town | None:
    """`towns` has the largest first."""
    return towns[0] if len(towns) == 1 or (towns and towns[0].people >= _CLEAR_LEAD * towns[1].people) else None


class Gazetteer:
    """Towns are numbered from the largest. Each spelling has an entry: twice its town's number, and 1 more if it is
    not the town's main name. The entries are sorted by their keys."""

    def __init__(self) -> None:
        with np.load(TABLE) as stored:
            self._names, self._regions, self._keys = (
                stored[part].tobytes().decode().split("\n") for part in ("names", "regions", "keys")
            )
            self._figures, self._entries = stored["figures"], stored["entries"]
            self._areas = json.loads(stored["areas"].tobytes())
        self.countries: dict[str, str] = self._areas["countries"]
        """Their names, by their codes."""
        self._regions_by_key: dict[str, set[str]] = {}
        for code, keys in self._areas["region_keys"].items():
            for key in keys:
                self._regions_by_key.setdefault(key, set()).add(code)
        self._main_keys: dict[str | None, dict[str, int]] = {}

    def country(self, name: str) -> str | None:
        """The code of a country that is given by a name or a code."""
        return self._areas["country_keys"].get(place_key(name))

    def regions(self, name: str) -> set[str]:
        """The codes of the regions of this name, in any country."""
        return self._regions_by_key.get(place_key(name), set())

    def towns(self, name: str, country: str | None = None, regions: set[str] | None = None) -> list[Town]:
        """The largest first. A town's other names, old ones among them, do not count against a larger town's own."""
        key = place_key(name)
        found: list[Town] = []
        own_name_seen = False
        for entry in self._entries[bisect_left(self._keys, key) : bisect_right(self._keys, key)].tolist():
            number, is_other_name = divmod(entry, 2)
            region = self._regions[number]
            fits = country in (None, region[:2]) and (not regions or region in regions)
            if fits and not (is_other_name and own_name_seen):
                found.append(self._town(number))
                own_name_seen |= not is_other_name
        return found

    def similar(self, name: str, country: str | None) -> Town | None:
        """The town that was probably meant: one that is spelt nearly so, or one word of the name."""
        if country not in self._main_keys:
            by_size = np.argsort(-self._entries, kind="stable")  # so that the largest of a name is kept
            self._main_keys[country] = {
                self._keys[index]: entry // 2
                for index, entry in zip(by_size.tolist(), self._entries[by_size].tolist(), strict=True)
                if (self._regions[entry // 2][:2] == country if country else entry % 2 == 0)
            }
        key, keys = place_key(name[:100]), self._main_keys[country]
        if close := difflib.get_close_matches(key, [other for other in keys if other[0] == key[:1]], 5, 0.75):
            best = difflib.SequenceMatcher(None, close[0], key).ratio()
            rivals = [other for other in close if difflib.SequenceMatcher(None, other, key).ratio() > best - 0.06]
            return self._town(min(keys[other] for other in rivals))
        words = [word for word in re.split(r"[\s/-]+", name) if len(word) > 3]
        return max(
            (town for word in words for town in self.towns(word, country)), key=attrgetter("people"), default=None
        )

    def describe(self, town: Town) -> str:
        """Such as "Lyon (Rhône-Alpes, France)"."""
        areas = (self._areas["regions"].get(town.region), self.countries.get(town.country))
        return f"{town.name} ({', '.join(filter(None, areas))})"

    def _town(self, number: int) -> Town:
        people, north, east = self._figures[:, number].tolist()
        return Town(self._names[number], self._regions[number], people, north / 1e4, east / 1e4)


@cache
def gazetteer() -> Gazetteer:
    return Gazetteer()
