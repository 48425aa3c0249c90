"""Results as labelled rows and sentences. Terminal, report, figure and page only lay them out."""

from sphcore._text import (
    BLANK,
    counted,
    ground_length,
    head_count,
    head_total,
    listed,
    nth_nearest,
    of_sites,
    percent,
    position,
    readable,
    shortened,
)

__all__ = [
    "BLANK",
    "counted",
    "ground_length",
    "head_count",
    "head_total",
    "listed",
    "nth_nearest",
    "of_sites",
    "percent",
    "position",
    "readable",
    "shortened",
]
