"""Tools for those who work on the project. None is part of the wheel."""
