"""ALIAS"""

from sphcore._saved.recipes import Recipe

LAYOUT_TITLES = Recipe.titles()


def takes(name: str, argument: str) -> bool:
    return Recipe(name).takes(argument)
