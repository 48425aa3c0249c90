"""What `make quick` runs: the first case of every test that is not slow and needs no browser."""

import pytest

from tests.support import ROOT

# Whatever is not named here is run, so a new test needs no entry unless it is slow.
SLOW = [
    "browser",
    # These start servers or many processes, or make very large files.
    "app/test_limits.py",
    "app/test_serving.py",
    "app/test_whole_results.py",
    "library/reading/test_limits.py",
    "library/reading/test_no_references.py",
    "library/test_cli_process.py",
    "released/test_dashboard.py",
    "repairs/test_handlers.py",
    "repairs/test_notebook.py",
    # These compute or draw for seconds in each test.
    "library/figures/test_map.py",
    "library/planning/test_kth_search.py",
    "library/planning/test_optimize.py",
    "library/test_cell_shapes.py",
    "test_manual.py",
]
SLOW_PATHS = {path for pattern in SLOW for path in (ROOT / "tests").glob(pattern)}


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="run a broad sample, without a browser")


def pytest_ignore_collect(collection_path, config):
    if config.getoption("quick") and collection_path in SLOW_PATHS:
        return True
    return None  # False would overrule `--ignore`


@pytest.hookimpl(trylast=True)  # after `-m` and `-k` have chosen
def pytest_collection_modifyitems(config, items):
    if not config.getoption("quick"):
        return
    firsts = {}
    for item in items:
        if "browser" not in item.fixturenames:
            firsts.setdefault((item.parent, item.originalname), item)
    kept = set(firsts.values())
    config.hook.pytest_deselected(items=[item for item in items if item not in kept])
    items[:] = firsts.values()
