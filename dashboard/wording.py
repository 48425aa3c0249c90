"""ALIAS"""

from sphcore._wording import distance_title, k_in_name, round_up

__all__ = ["distance_title", "k_in_name", "round_up"]
