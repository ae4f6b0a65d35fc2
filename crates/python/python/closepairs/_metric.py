"""What the native table of metrics says about each."""

from typing import Literal, NamedTuple

from closepairs._native import metric_row


class Metric(NamedTuple):
    # Its own name, not an alias. That of an Lp metric gives the exponent.
    name: str
    measures: Literal["coordinates", "places", "bits", "texts"]
    # If its distances are whole counts, what they count, in the plural.
    counts: str | None
    is_lp: bool


def look_up(name: str) -> Metric:
    """Raises `ValueError` if no metric has this name."""
    own_name, measures, counts, is_lp = metric_row(name)
    return Metric(name if is_lp else own_name, measures, counts, is_lp)


def measures_places(name: str) -> bool:
    return look_up(name).measures == "places"
