"""Joins phrases into sentences."""

from collections.abc import Sequence


def upper_first(text: str) -> str:
    """Unlike str.capitalize, this leaves the names in the text as they are."""
    return text[:1].upper() + text[1:]


def lower_first(text: str) -> str:
    return text[:1].lower() + text[1:]


def clauses(parts: Sequence[str]) -> str:
    """Such as "open Lyon and Metz, and close Lille"."""
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])}, and {parts[-1]}"
