"""The reader of large files must agree with the reader of small ones."""

import re
from functools import cache
from unittest.mock import Mock

import pandas as pd
import pytest

from sphcore._errors import InputError
from sphcore._files.formats import large_text
from sphcore._files.reading import read_table_of_sites
from sphcore._files.sources import source

ROWS = "".join(f"S{n},{n / 8 - 30},{n / 2 - 100},{n}\n" for n in range(60))
HEADER = "name,lat,lon,pop\n"
TEXTS = {
    "plain": HEADER + ROWS,
    "titles": "# Masts\n\nAll of them\n" + HEADER + ROWS.rstrip(),
    "no header": ROWS,
    "spaces": (HEADER + ROWS).replace(",", "  "),
    "a late name with a space": (HEADER + ROWS + "Red Hill,1.5,2.5,3\n").replace(",", " "),
    "a late missing cell": (HEADER + ROWS + "A,,2.5,3\n").replace(",", "\t"),
    "decimal commas": (HEADER + ROWS).replace(",", ";").replace(".", ","),
    "late decimal points": (HEADER + ROWS).replace(",", ";").replace(".", ",") + "A;1.5;2.5;3\n",
    "a footnote": HEADER + ROWS + "Source: us, 2020, and others\n",
    "one cell": "name;lat lon;z;pop\n" + re.sub(r",(.*),(.*),", r";\1 \2;0;", ROWS),
    "gaps": (HEADER + ROWS + "\n,,,\nA,,,1\nB,NA,NA,1\n# done\nNA,1,2,3\n").replace("\n", "\r\n"),
    "old Mac line ends": (HEADER + ROWS + "# done\nA,1,2,3\n").replace("\n", "\r"),
    "late angles": HEADER + ROWS + "A,1°30'S,2E,3\n",
    "late line break": HEADER + ROWS + '"A\nB",1,2,3\nC,,,\n',
    "late short row": HEADER + ROWS + "The end\n",
    "repeated header": HEADER + ROWS + HEADER + "A,1,2,3\n",
    "commented row": HEADER + ROWS + "#A,1,2,3\n",
    "latitude of 95": HEADER + ROWS + "\nA,95,2,3\n",
    "NaN": HEADER + ROWS + "A,NaN,2,3\n",
    "infinity": HEADER + ROWS + "A,inf,2,3\n",
    "a late accent": HEADER + ROWS + "Zürich,1,2,3\n",
    "a late code page": HEADER + ROWS + "Z\udcfcrich,1,2,3\n",
    "a late long name": HEADER + ROWS + "A name longer than any before it,1,2,3\n",
    "a late shape": HEADER + ROWS + "LINESTRING (0 0, 1 1),1,2,3\n",
    "a byte order mark": "\ufeff" + HEADER + ROWS,
    "Ctrl-Z": HEADER + ROWS + "\x1a",
    "a code fence": f"```csv\n{HEADER}{ROWS}```\n",
    "quoted lines": re.sub("(.+)", r'"\1"', HEADER + ROWS),
    "shifted": HEADER + ROWS + "A,1,5,2,5,3\n",
}


def outcome(text):
    data = text.encode(errors="surrogateescape")
    try:
        reading = read_table_of_sites(data, weight=4)
    except InputError as error:
        return str(error)
    columns = read_table_of_sites(data).sites.columns.records()
    return reading.sites, reading.notes, reading.preview, reading.weighted[2].tolist(), columns


outcome_as_small = cache(outcome)


def as_if_large(monkeypatch, block):
    monkeypatch.setattr(large_text, "_BLOCK_BYTES", block)
    monkeypatch.setattr(source, "_START_BYTES", 800)
    monkeypatch.setattr("sphcore._files.formats.text.LARGE_LINES", 50)
    monkeypatch.setattr("sphcore._files.formats.text._HEAD_CHARACTERS", 400)


@pytest.mark.parametrize("block", [40, 500, 10**6], ids="blocks of {}".format)
@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_both_readers_agree(text, block, monkeypatch):
    expected = outcome_as_small(text)
    as_if_large(monkeypatch, block)
    assert outcome(text) == expected


def test_those_texts_do_go_to_pandas_in_blocks(monkeypatch):
    as_if_large(monkeypatch, 500)
    monkeypatch.setattr(pd, "read_csv", parse := Mock(wraps=pd.read_csv))
    assert len(read_table_of_sites(TEXTS["plain"].encode()).sites) == 60
    assert parse.call_count == 3
