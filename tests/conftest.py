import gc

from hypothesis import settings

pytest_plugins = ["tests.browser.fixtures", "tests.quick"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The browser's tests are the longest, so they go first. A worker that has finished its share
    takes tests from the end of the other's, and so seldom has to start a second browser."""
    items.sort(key=lambda item: "browser" not in item.fixturenames)


def pytest_collection_finish():
    """Modules are never garbage, and searching them slows every full collection."""
    gc.freeze()
