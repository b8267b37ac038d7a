"""How typed words are compared: headers loosely, names only up to case and spaces."""

import datetime as dt
import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from latenet.excel.formats import Padded, Percent

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")
_YES = {"yes", "y", "true", "1", "x", "ja", "j", "oui", "sim", "si", "wahr", "vrai", "verdadeiro", "✓", "✔"}
_NO = {"no", "n", "false", "0", "nein", "nee", "non", "nao", "falsch", "faux", "falso"}


def trim(text: str) -> str:
    """Without outer spaces and invisible marks."""
    return text.strip() if text.isascii() else text.translate(_INVISIBLE).strip()


def as_text(value: object) -> str:
    """A cell as the analyst sees it: 7.0 is "7"."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Padded):
        return value.shown
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e21 else f"{value:.15g}"
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        return str(value.date())
    return "" if value is None else str(value)


def with_percent_sign(value: object) -> str:
    """Like `as_text`, but a cell that is formatted as a percentage is shown as one."""
    return f"{100 * value:g}%" if isinstance(value, Percent) else as_text(value)


def quoted(value: object) -> str:
    """A cell's value for a message, on one line and not too long."""
    text = "".join(letter if letter.isprintable() else " " for letter in as_text(value)[:81])
    return f"'{text if len(text) <= 80 else text[:77] + '...'}'"


def name_key(value: object) -> str:
    """Equal for names that differ only in case or spaces."""
    return "".join(unicodedata.normalize("NFC", trim(as_text(value))).casefold().split())


def plain(text: str) -> str:
    """Lower case, without accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text).casefold() if not unicodedata.combining(c))


@lru_cache(maxsize=4096)
def word_key(text: str) -> str:
    """Equal for words that differ only in case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, plain(text)))


def bracketed(value: object) -> str:
    """What stands in brackets in a header: its unit."""
    return " ".join(round_ or square for round_, square in _BRACKETS.findall(as_text(value))).casefold()


def without_brackets(value: object) -> str:
    return _BRACKETS.sub(" ", as_text(value))


def as_flag(value: object) -> bool | None:
    """Yes or no in any usual spelling; None for anything else."""
    word = plain(as_text(value))
    return True if word in _YES else False if word in _NO else None


def nearest(value: object, names: Iterable[str], closeness: float = 0.6) -> str | None:
    """The name that was probably meant."""
    by_key = {word_key(name): name for name in names}
    found = difflib.get_close_matches(word_key(as_text(value)[:200]), by_key, 1, closeness)
    return by_key[found[0]] if found else None


def near_miss(value: object, names: Sequence[str]) -> str | None:
    """The header that an unknown one resembles, by its spelling or by starting with it."""
    key = word_key(without_brackets(value))
    started = (name for name in names if len(word_key(name)) >= 6 and key.startswith(word_key(name)))
    return nearest(without_brackets(value), names, 0.75) or next(started, None)


def is_misspelling(value: object, name: str) -> bool:
    """Whether two headers differ by a slip of the hand. Max throughput is not Min throughput."""
    typed, meant = word_key(without_brackets(value)), word_key(name)
    opposite = {typed[:3], meant[:3]} == {"min", "max"}
    return not opposite and difflib.SequenceMatcher(None, typed, meant).ratio() >= 0.82


def did_you_mean(value: object, names: Iterable[str]) -> str:
    """A question that starts with a space, or nothing."""
    meant = nearest(value, names)
    return f" Did you mean {quoted(meant)}?" if meant else ""


def rename_if_misspelt(meant: str) -> str:
    return f"Did you mean '{meant}'? If so, rename it."


def rename_if_it_means(name: str) -> str:
    return f"If it means '{name}', rename it."
