"""Random actions. Each is one that the page offers just then, and must be seen to take effect.

The server's answers wait while an action is chosen and made, so its control cannot go away.
"""

import json
import re
from contextlib import contextmanager

from playwright.sync_api import expect

FILES = {
    "lat,lon\n1.3,103.8\n1.4,103.9\n": "Loaded 2 sites",
    "lat,lon\n90,0\n": "Loaded 1 site",
    "lat,lon\n95,0\n": "the latitude is 95",
    "nonsense": "sites.csv",
}
TEXTS = ["0", "1", "2", "3", "17", "60", "-5", "0.5", "1e9", "x", ""]
# The first open a dialog of the browser, or start work that outlasts the test. Of the others,
# the keys test the zoom, which has limits, and `settle` presses the rest.
AVOIDED = "Open|Paste|Export|Copy|Choose other|drawer|Time the|Download|Zoom|Stop|Pause|Dismiss"
AVOIDED += "|More layers|Add another"  # these only open something, within the page
# These may ask for what is already so.
REPEATABLE = "Apply|Show all|Run|Throw|Pin|Use a satellite|Improve|Cancel|Polygon|Box"
UNCHOSEN = ":not([aria-selected=true], [aria-pressed=true], .tabulator-page.active)"
# Not, say, behind a notice or a drawer.
IS_UNCOVERED = """(control) => {
  control.scrollIntoView({ block: "nearest" });
  const { x, y, width, height } = control.getBoundingClientRect();
  const top = control.getRootNode().elementFromPoint(x + width / 2, y + height / 2);
  return control.contains(top);
}"""
IS_ON_TOP_AT = "(globe, [x, y]) => globe.contains(globe.getRootNode().elementFromPoint(x, y))"


class Wanderer:
    def __init__(self, tab, rng):
        self.tab, self.page, self.wire, self.rng = tab, tab.page, tab.wire, rng

    def act(self):
        """Returns the name of what it did. An action returns False only before it has begun."""
        weights = {
            self.drag: 15,
            self.click_globe: 15,
            self.press_key: 12,
            self.change_tab: 3,
            self.choose: 19,
            self.choose_k: 6,
            self.type: 10,
            self.upload: 3,
            self.press_button: 23,
        }
        while True:
            [action] = self.rng.choices(list(weights), list(weights.values()))
            if action():
                return action.__name__
            del weights[action]

    def go_to(self, name):
        tab = self.page.get_by_role("tab", name=name, exact=True)
        tab.click()
        expect(tab).to_have_attribute("aria-selected", "true")
        self.settle()

    def settle(self):
        """Stops work that would go on for long, and waits for the rest."""
        working = self.page.locator(".toast.slow, .stale:visible, .progress:visible")
        begun = self.page.locator(".progress").filter(has_not_text="Starting")
        stops = begun.get_by_role("button").or_(self.page.get_by_role("button", name="Pause"))

        def is_quiet():
            self.wire.delay()
            if stop := self._pick(stops):
                before = len(self.wire.sent)
                stop.click()
                assert re.search('"stop"|dom_event', self.wire.sent[before:])
            self.wire.deliver()
            return self.wire.round_trip() and not working.count() and not stops.count()

        self.tab.until(is_quiet)

    @contextmanager
    def _gesture(self):
        self.wire.delay()
        self.wire.forget()
        yield
        self.wire.deliver()
        self.settle()

    def _pick(self, controls, fits=lambda _: True):
        shuffled = self.rng.sample(found := controls.all(), len(found))
        return next((one for one in shuffled if fits(one) and one.evaluate(IS_UNCOVERED)), None)

    def _sites(self):
        return int(self.tab.globe.get_attribute("data-sites"))

    def _is_editable(self):
        """A region's tool takes the clicks and keys for itself."""
        is_drawing = self.page.get_by_role("group", name="Shape", exact=True).count()
        return self.page.get_by_role("button", name="Move sites").count() and not is_drawing

    def _is_refused(self):
        return "toast " in self.wire.heard and self.tab["notice"].count()

    def _expect_sites(self, count):
        self.tab.until(lambda: self._sites() == count or self._is_refused())

    def _spot(self):
        """On the globe, and clear of its controls."""
        globe = self.tab.globe
        if not globe.count():
            return None
        globe.scroll_into_view_if_needed()
        box = globe.bounding_box()
        reach = 0.6 * min(float(globe.get_attribute("data-radius")), box["width"] / 2)
        # A double click reports whole pixels, and must land where the pointer was seen to hover.
        spot = [
            round(box[corner] + box[size] / 2 + self.rng.uniform(-reach, reach))
            for corner, size in (("x", "width"), ("y", "height"))
        ]
        return spot if globe.evaluate(IS_ON_TOP_AT, spot) else None

    def drag(self):
        if not (start := self._spot()):
            return False
        mouse, view = self.page.mouse, self.tab.view()
        with self._gesture():
            mouse.move(*start)
            mouse.down()
            end = [at + self.rng.choice([-1, 1]) * self.rng.uniform(10, 70) for at in start]
            mouse.move(*end, steps=2)
            mouse.up()
        if '"move"' in self.wire.sent:
            self.wire.expect_sent('"dropped",true')
            self.settle()
            assert '"mesh"' in self.wire.heard or self._is_refused()
        elif '"region"' in self.wire.sent:
            assert '"drawn"' in self.wire.heard
        else:
            self.tab.until(lambda: self.tab.view() != view or self._is_refused())
        return True

    def click_globe(self):
        """To add a site or delete one, as the tool has it."""
        if not self._is_editable() or not (spot := self._spot()):
            return False
        self.page.mouse.move(*spot)
        if self.tab["pointer"].is_hidden():  # beyond a pole of the flat map
            return False
        tool, count = self.tab.globe.get_attribute("data-tool"), self._sites()
        if ("on-site" in self.tab.globe.get_attribute("class")) != (tool == "delete"):
            return False
        with self._gesture():
            self.page.mouse.click(*spot, click_count=2 if tool == "move" else 1)
        self._expect_sites(count + (-1 if tool == "delete" else 1))
        return True

    def press_key(self):
        globe = self.tab.globe
        if not globe.count():
            return False
        zoom, count = self.tab.view()[2], self._sites()
        keys = ["+" if zoom < 2 else "-"]
        if self._is_editable():
            keys += ["Enter", "Delete", "Shift+ArrowUp"]
            for key, name in (("Control+z", "Undo"), ("Control+y", "Redo")):
                if self.page.get_by_role("button", name=name).is_enabled():
                    keys.append(key)
        key = self.rng.choice(keys)
        if key in ("Delete", "Shift+ArrowUp"):
            with self._gesture():
                globe.press("n")
            assert '"select"' in self.wire.sent
        with self._gesture():
            # On the flat map, nothing lies above the North Pole.
            globe.press(key.replace("Up", "Down") if self.tab.view()[1] > 0 else key)
        if key in ("+", "-"):
            self.tab.until(lambda: self.tab.view()[2] != zoom)
        elif key in ("Enter", "Delete"):
            self._expect_sites(count + (1 if key == "Enter" else -1))
        elif key == "Shift+ArrowUp":
            assert '"mesh"' in self.wire.heard or self._is_refused()
        else:
            way_back = "Redo" if key == "Control+z" else "Undo"
            assert '"undo"' in self.wire.sent and self.wire.heard
            expect(self.page.get_by_role("button", name=way_back)).to_be_enabled()
        return True

    def change_tab(self):
        if tab := self._pick(self.page.get_by_role("tab", selected=False)):
            self.go_to(tab.inner_text())
        return bool(tab)

    def choose(self):
        items = self.page.get_by_role("menuitem")
        with self._gesture():
            if not (menu := self._pick(self.page.locator(".MuiSelect-select:visible"))):
                return False
            menu = menu.element_handle()  # its place among the menus may change
            old = menu.inner_text()
            menu.click()
            expect(items.first).to_be_visible()
            offered = [text.strip() for text in items.all_inner_texts()]
            new = self.rng.choice([t for t in offered if t != old and "0,000,000" not in t])
            self.page.get_by_role("menuitem", name=new, exact=True).click()
            expect(items).to_have_count(0)
        assert f'"new":{json.dumps(new, ensure_ascii=False)}' in self.wire.sent
        assert menu.text_content() == new or self._is_refused()
        return True

    def choose_k(self):
        group = self.page.get_by_role("group", name="Distance to", exact=True)
        with self._gesture():
            if not (button := self._pick(group.locator("[aria-pressed=false]"))):
                return False
            name = button.get_attribute("aria-label")
            button.click()
            self.wire.expect_sent('"k"')
        chosen = group.get_by_role("button", pressed=True)
        assert chosen.get_attribute("aria-label") == name or self._is_refused()
        return True

    def type(self):
        with self._gesture():
            if not (field := self._pick(self.page.locator("input[type=text]:visible:enabled"))):
                return False
            field = field.element_handle()
            text = self.rng.choice([text for text in TEXTS if text != field.input_value()])
            field.fill(text)
            field.press("Enter")
        assert f'"attr":"value","new":"{text}"' in self.wire.sent
        is_restated = '"attr":"value"' in self.wire.heard.replace(" ", "")
        assert field.input_value() == text or is_restated
        return True

    def upload(self):
        if not self.page.get_by_role("button", name="Open a file").count():
            return False
        content, said = self.rng.choice(list(FILES.items()))
        with self._gesture():
            self.tab.upload(content)
            self.wire.expect_sent('"chunk"')
        dialog = self.page.get_by_role("dialog")
        assert said in self.wire.heard
        if "Choose the" in self.wire.heard or dialog.count():
            dialog.get_by_role("button", name="close").click()
            expect(dialog).to_have_count(0)
            self.settle()
        return True

    def press_button(self):
        def name_of(button):
            return button.evaluate("(b) => `${b.ariaLabel ?? ''} ${b.textContent}`")

        with self._gesture():
            buttons = self.page.locator(f"button:visible:enabled{UNCHOSEN}, .layers button:visible")
            if not (button := self._pick(buttons, lambda b: not re.search(AVOIDED, name_of(b)))):
                return False
            name, button = name_of(button), button.element_handle()
            pressed, action = (button.get_attribute(a) for a in ("aria-pressed", "data-action"))
            button.click()
            if pressed and not action:  # the globe's tools and layers answer in the page
                changed = "([button, old]) => button.ariaPressed !== old"
                self.page.wait_for_function(changed, arg=[button, pressed])
                return True
            usual = 'dom_event|"(home|pick|remove|page|dark_theme|drawing)"'
            self.wire.expect_sent(f'"{action}"' if action else usual)
        if not re.search(REPEATABLE, name) and action != "fly":
            assert self.wire.heard, f"Nothing came of {name!r}."
        return True
