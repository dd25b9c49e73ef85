"""A report, written and read back."""

import base64
from html.parser import HTMLParser

from skewflow.cli import main


class Page(HTMLParser):
    """The report of a folder: the texts of each kind of element, the rows of the tables, and the images."""

    def __init__(self, folder, output, *flags):
        super().__init__()
        self.texts, self.rows, self.images, self.addresses, self._open = {}, [], {}, [], []
        assert main(["report", str(folder), "-o", str(output), *map(str, flags)]) == 0
        self.feed(output.read_text(encoding="utf-8"))
        self.text = self.texts["body"][0]
        assert not self._open

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.addresses += [attributes[key] for key in ("src", "href") if key in attributes]
        self.texts.setdefault(tag, []).append("")
        if tag == "img":
            self.images[attributes["alt"]] = base64.b64decode(attributes["src"].partition(",")[2])
        elif tag == "tr":
            self.rows.append([])
        if tag not in ("img", "meta"):
            self._open.append((tag, len(self.texts[tag]) - 1))

    def handle_endtag(self, tag):
        assert self._open.pop()[0] == tag
        if tag in ("th", "td"):
            self.rows[-1].append(self.texts[tag][-1])

    def handle_data(self, data):
        for tag, number in self._open:
            self.texts[tag][number] += data

    def cell(self, row, column):
        """From the first table that has the column and the row."""
        for heading, *cells in self.rows:
            if column in cells:
                place = cells.index(column)
                rows = self.rows[self.rows.index([heading, *cells]) :]
                return next(each[1 + place] for each in rows if each[0] == row)
        raise AssertionError(f"no column {column}")

    @property
    def warnings(self):
        return self.texts.get("li", [])
