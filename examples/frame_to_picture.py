"""From two data frames to a picture of what ties two people together.

In a notebook, an answer at the end of a cell shows its list and this picture by itself.
"""

import tempfile
from pathlib import Path

import pandas

import rhodb

here = Path(__file__).parent
links = pandas.read_csv(here / "links.csv")  # source, relation, target
people = pandas.read_csv(here / "people.csv")  # id, name, type

with tempfile.TemporaryDirectory() as folder, rhodb.Database(folder) as db:
    print(db.load(links, people))
    answer = db.connect("Ines Varga", "Oskar Brandt")

print(answer)
Path("connections.svg").write_text(answer.to_svg(), encoding="utf-8")
print("Wrote connections.svg.")
