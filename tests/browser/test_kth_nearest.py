"""The choice of k, with a real mouse."""

import numpy as np
import pytest
from playwright.sync_api import expect


def test_k_is_chosen_followed_and_undone(visit):
    tab = visit("layout=ring&count=2&unit=rad&view=0,0")
    switch = tab.page.get_by_role("switch", name="Curves for k = 1 to 2")
    expect(switch).to_have_count(0)
    tab.click("2nd nearest site")
    # Two opposite sites: the farther is π less the nearer, whose mean is 1.
    tab.until(lambda: tab.figure() == pytest.approx(np.pi - 1))
    plotted = tab.plotted()
    switch.click()
    tab.until(lambda: tab.plotted() != plotted and "k=2&" in tab.page.url)

    tab.click("Farther sites")
    tab.click("5th nearest site")
    expect(tab["notice"]).to_contain_text("needs 5 sites")
    with tab.holding((0, 0), (40, 20)):
        tab.until(lambda: tab.figure() < np.pi - 1.01)
    tab.until(lambda: "sites=" in tab.page.url)
    tab.click("Undo")
    tab.until(lambda: tab.figure() == pytest.approx(np.pi - 1))
    tab.click("Undo")
    tab.until(lambda: tab.figure() == pytest.approx(1))
    expect(switch).to_have_count(0)
