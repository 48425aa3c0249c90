"""One gesture on the map is one edit, of the site that the user saw."""

import time

import numpy as np
from playwright.sync_api import expect

from sphcore import to_lonlat

# The first two are a few pixels apart.
PLACES = [(0, 0), (1, 0), (-40, 0), (-20, 30), (20, 30), (40, 0), (20, -30), (-20, -30), (0, 50)]
SITES = "lon,lat\n" + "".join(f"{lon},{lat}\n" for lon, lat in [*PLACES, (180, 0)])
MESH = """() => {
  const { mesh } = [...Bokeh.documents[0].all_models].find((model) => model.data?.mesh).data;
  return Array.from(mesh.points).slice(0, 3 * mesh.count);
}"""
STOP_PAINTING = """() => {
  const request = requestAnimationFrame, waiting = [];
  window.requestAnimationFrame = (paint) => waiting.push(paint);
  window.paintAgain = () => {
    window.requestAnimationFrame = request;
    for (const paint of waiting) request(paint);
  };
}"""
COVER = """() => {
  const cover = document.body.appendChild(document.createElement("div"));
  cover.style = "position: fixed; inset: 0; z-index: 9999";
  cover.onclick = () => cover.remove();
}"""


def places(tab):
    """Of the sites in front, once the server has nothing more to say."""
    tab.until(tab.wire.round_trip)
    lonlat = np.transpose(to_lonlat(np.reshape(tab.page.evaluate(MESH), (-1, 3))))
    return [(round(lon), round(lat)) for lon, lat in lonlat if abs(lon) < 90]


def test_one_gesture_is_one_edit(visit):
    tab = visit("count=2", wired=True, has_touch=True)
    tab.upload(SITES)
    expect(tab.globe).to_have_attribute("data-sites", "10")
    mouse, left = tab.page.mouse, list(PLACES)
    at = {place: tab.screen(*place) for place in [*PLACES, (0, -50), (50, 30), (-50, 30)]}

    def expect_gone(*gone):
        for place in gone:
            left.remove(place)
        assert places(tab) == left

    def click(place, count=1, button="left"):
        mouse.move(*at[place])
        mouse.down(click_count=count, button=button)
        mouse.up(click_count=count, button=button)

    # The second click of a double click finds a neighbour.
    tab.click("Delete sites")
    click((0, 0))
    expect(tab.globe).to_have_attribute("data-sites", "9")
    click((0, 0), 2)
    expect_gone((0, 0))

    # Two clicks come before the first answer.
    tab.wire.delay()
    click((0, 50))
    click((-20, 30))
    tab.wire.deliver()
    expect(tab.globe).to_have_attribute("data-sites", "7")
    expect_gone((0, 50), (-20, 30))

    # The answer has come, but is not painted yet.
    tab.page.evaluate(STOP_PAINTING)
    for place in ((-40, 0), (20, 30)):
        click(place, button="right")
        expect_gone(place)
    tab.page.evaluate("paintAgain()")

    # The answer comes between a press and its drag.
    tab.click("Move sites")
    tab.wire.delay()
    click((40, 0), button="right")
    mouse.move(*at[20, -30])
    mouse.down()
    tab.wire.deliver()
    expect_gone((40, 0))
    mouse.move(*at[0, -50], steps=2)
    mouse.up()
    tab.until(lambda: places(tab) != left)
    left[left.index((20, -30))] = (0, -50)
    assert places(tab) == left

    tab.click("Add sites")
    tab.wire.delay()
    mouse.dblclick(*at[50, 30])
    device, now = tab.page.context.new_cdp_session(tab.page), time.time()
    for step, (x, y) in enumerate([at[-50, 30], np.add(at[-50, 30], 6)]):
        for kind, points in (("touchStart", [{"x": x, "y": y}]), ("touchEnd", [])):
            event = {"type": kind, "touchPoints": points, "timestamp": now + 0.2 * step}
            device.send("Input.dispatchTouchEvent", event)
    for _ in range(3):  # the key is held
        tab.page.keyboard.down("Enter")
    tab.page.keyboard.up("Enter")
    tab.wire.deliver()
    left += [(50, 30), (-50, 30), tuple(map(round, tab.view()[:2]))]
    assert places(tab) == left

    # A double click begins on something that then closes, as the Export menu does.
    for tool in ("Add sites", "Move sites"):
        tab.click(tool)
        tab.page.evaluate(COVER)
        mouse.dblclick(*at[40, 0])
        assert places(tab) == left
