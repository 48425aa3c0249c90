"""ALIAS"""

from dashboard.actions.from_script import opened_law

__all__ = ["opened_law"]
