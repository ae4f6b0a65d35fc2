"""What the native table of metrics says about each."""

from typing import Literal, NamedTuple

from closepairs._native import metric_row


class Metric(NamedTuple):
    # Its own name, not an alias. That of an Lp metric gives the exponent.
    name: str
    measures: Literal["coordinates", "places", "bits", "sets", "texts"]
    # If its distances are whole counts, what they count, in the plural.
    counts: str | None
    is_lp: bool

    @property
    def shingles(self) -> int | None:
        """The words in a shingle, if it takes texts as sets. Its name then ends in their number."""
        name, _, words = self.name.partition(":")
        return int(words) if name == "jaccard" and words else None


def look_up(name: str) -> Metric:
    """Raises `ValueError` if no metric has this name."""
    own_name, measures, counts, is_lp = metric_row(name)
    _, colon, parameter = name.partition(":")
    return Metric(name if is_lp else own_name + colon + parameter, measures, counts, is_lp)


def measures_places(name: str) -> bool:
    return look_up(name).measures == "places"
