"""Prints what a page is sent, as Panel and Bokeh make it alone, and then with our shortcuts.

They cannot be taken back, so this runs in a process of its own.
"""

import base64
import gzip
import json
import re
from unittest import mock

from bokeh.core.json_encoder import serialize_json
from bokeh.document import Document

from dashboard.parts import repeated
from dashboard.parts.quick_components import quicken_panel
from dashboard.parts.quick_models import quicken_bokeh
from dashboard.plots import charts, law_charts
from tests.app.visitor import Visitor

_SERIAL = re.compile(r"(?<=[a-z])\d{5}$|(?<=__ref:).*|^[0-9a-f]{32}$")


def sent_page():
    visitor, document = Visitor("count=30&k=2&over=Spain"), Document()
    visitor.app.page.server_doc(document)
    visitor.state.param.update(unit="mi", tab="plan")
    visitor.drag(3, (-3, 40))
    written = document.to_json()
    content = {buffer.id: buffer for buffer in written.buffers}
    return _comparable(json.loads(serialize_json(written)), content, {})


def _comparable(node, buffers, numbers):
    """With arrays and style sheets in place, and with serial numbers that start afresh."""
    if isinstance(node, list):
        return [_comparable(item, buffers, numbers) for item in node]
    if not isinstance(node, dict):
        return _SERIAL.sub("", node) if type(node) is str else node
    if node.get("type") == "bytes":
        data = node["data"]
        if isinstance(data, str):
            return gzip.decompress(base64.b64decode(data)).hex()
        return buffers[data["id"]].to_bytes().hex()
    if node.get("name") in ("ImportedStyleSheet", "InlineStyleSheet"):
        numbers[node["id"]] = node["attributes"].get("url") or node["attributes"]["css"]
    if isinstance(numbers.get(node.get("id")), str):
        return numbers[node["id"]]
    if node.get("type") == "set":
        return sorted(node.get("entries", []))
    if node.get("type") == "map":
        serials = ("numbering", "serial")
        node = {"entries": [entry for entry in node.get("entries", []) if entry[0] not in serials]}
    if "id" in node:
        node["id"] = numbers.setdefault(node["id"], sum(type(n) is int for n in numbers.values()))
    return {key: _comparable(value, buffers, numbers) for key, value in node.items()}


if __name__ == "__main__":
    with (
        mock.patch.object(repeated, "_key", lambda *_: None),
        mock.patch.object(charts.Chart, "copy", lambda chart: chart),
        mock.patch.object(law_charts, "_blank_charts", law_charts._blank_charts.__wrapped__),
    ):
        plain = sent_page()
    quicken_bokeh()
    quicken_panel()
    print(json.dumps([plain, sent_page(), sent_page()]))
