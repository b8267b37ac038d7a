"""Latitude and longitude as maps show them: 48°51'24"N, or both in one cell."""

import re

_NUMBER = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[-−+])?(?P<degrees>{_NUMBER}) ?[°º˚d:]? ?"
    rf"(?:(?<![\d.,])(?P<minutes>{_NUMBER}) ?['′’m:]? ?(?:(?<![\d.,])(?P<seconds>{_NUMBER}) ?(?:[\"″”]|''|’’)? ?)?)?"
    r"(?P<after>[NSEW])?",
    re.IGNORECASE,
)
_SIDES = {"Latitude": "NS", "Longitude": "EW"}
_LIMITS = {"Latitude": 90, "Longitude": 180}


def angle(text: str, axis: str) -> float | None:
    """The degrees north or east. None for anything else, such as a Latitude that ends in E."""
    found = _ANGLE.fullmatch(" ".join(text.split()))
    if not found:
        return None
    side = ((found["before"] or "") + (found["after"] or "")).upper()
    degrees, minutes, seconds = (
        float((found[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    has_early_fraction = (found["minutes"] and degrees % 1) or (found["seconds"] and minutes % 1)
    if side not in ("", *_SIDES[axis]) or (side and found["sign"]) or max(minutes, seconds) >= 60 or has_early_fraction:
        return None
    size = degrees + minutes / 60 + seconds / 3600
    return None if size > _LIMITS[axis] else -size if side in ("S", "W") or found["sign"] in ("-", "−") else size


def position(text: str, east_first: bool = False) -> tuple[float, float] | None:
    """Latitude and longitude from one cell, if it can be cut in two in only one way. Latitude comes first, unless
    letters or `east_first` say otherwise."""
    text = " ".join(text.strip(" ()[]").split())
    if len(text) > 80 or re.fullmatch(r"[-−]?\d+,\d+", text):  # one number with a decimal comma
        return None
    two_numbers = re.fullmatch(rf"[-−+]?{_NUMBER} [-−+]?{_NUMBER}", text)
    for separator in (" ",) if two_numbers else (r"[;/|]", r", ", r",", r" "):
        found = set()
        for cut in re.finditer(separator, text):
            first, second = text[: cut.start()], text[cut.end() :]
            lettered = re.search("[EW]", first.upper()) and re.search("[NS]", second.upper())
            north, east = (second, first) if lettered or east_first else (first, second)
            latitude, longitude = angle(north, "Latitude"), angle(east, "Longitude")
            if latitude is not None and longitude is not None:
                found.add((latitude, longitude))
        if found:
            return found.pop() if len(found) == 1 else None
    return None
