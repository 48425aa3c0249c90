# ALIAS: import these from `sphcore._districts.districts`, and delete this file.
from sphcore._districts.districts import CHANGE, DistrictTable

__all__ = ["CHANGE", "DistrictTable"]
