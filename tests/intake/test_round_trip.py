"""Random tables, written in random ways, must read back as the same values."""

import csv
import io
import random
from datetime import datetime, timedelta

import pandas as pd
import pytest
import xlsxwriter

from centilia.analysis.errors import InputError

DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d", None]
MISSING = ["", "NA", "n/a", ".", "-", "[Not Available]", "NULL", "#N/A", "(missing)"]
WORDS = ["Zürich", "a, b", "c; d", 'say "so"', "Genève", "=1+1", "<b>x</b>", "plain"]


def random_table(chance):
    """The first row settles the decimal mark and the order of dates, as some row of a file does."""
    rows = [("0001", 1234.5, 2500, datetime(1999, 3, 25), "plain")]
    for number in range(2, chance.choice([4, 12, 60, 260])):
        day = datetime(1975, 1, 1) + timedelta(chance.randrange(15_000))
        amount = round(chance.uniform(-50, 3000), chance.randrange(4))
        cells = (amount, chance.randrange(20_000), day, chance.choice(WORDS))
        rows.append((f"{number:04}", *(None if chance.random() < 0.1 else cell for cell in cells)))
    names = ["id", "amount", "count", "date", "place"]
    order = chance.sample(range(5), 5)
    return [names[at] for at in order], [[row[at] for at in order] for row in rows]


def typist(chance):
    decimal = chance.choice(".,")
    thousands = chance.choice(["", "", " ", "'", ".,".replace(decimal, "")])
    dates, missing = chance.choice(DATES), chance.choice(MISSING)
    unit, pad = chance.choice(["", "", " mg/dL"]), chance.choice(["", "", " "])

    def typed(cell):
        if isinstance(cell, datetime):
            cell = cell.strftime(dates) if dates else str((cell - datetime(1899, 12, 30)).days)
        elif isinstance(cell, int | float):
            marks = str.maketrans({",": thousands, ".": decimal})
            cell = f"{cell:,}".translate(marks) + (unit if isinstance(cell, float) else "")
        return pad + (missing if cell is None else cell) + pad

    return typed


def dressed(chance, names, rows):
    above = chance.choice([[], [["Renal unit, 2024"], []], [["# exported"], ["# by the lab"]]])
    units = [{"amount": "(mg/dL)", "count": "(days)"}.get(name, "") for name in names]
    below = chance.choice([[], [[], ["* See the protocol."]], [["Total", "", "", "", "12"]]])
    return [*above, names, *chance.choice([[], [units]]), *rows, *below]


def as_text(chance, names, rows):
    typed, text, mark = typist(chance), io.StringIO(), chance.choice(",;\t|")
    end, quoting = chance.choice(["\n", "\r\n", "\r"]), chance.choice([0, 0, csv.QUOTE_ALL])
    text.write(chance.choice(["", "", f"sep={mark}{end}"]))
    cells = [[typed(cell) for cell in row] for row in rows]
    writer = csv.writer(text, delimiter=mark, lineterminator=end, quoting=quoting)
    writer.writerows(dressed(chance, names, cells))
    return text.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def as_workbook(chance, names, rows):
    buffer = io.BytesIO()
    options = {"default_date_format": "dd/mm/yyyy", "strings_to_formulas": False}
    with xlsxwriter.Workbook(buffer, options) as book:
        sheet, top, left = book.add_worksheet(), chance.randrange(3), chance.randrange(3)
        for at, row in enumerate(dressed(chance, names, rows)):
            sheet.write_row(top + at, left, row)
    return buffer.getvalue()


@pytest.mark.parametrize("seed", range(200))
def test_a_table_reads_back_the_same(read, seed):
    chance = random.Random(seed)
    names, rows = random_table(chance)
    frame = read((as_text if seed % 5 else as_workbook)(chance, names, rows)).frame
    assert list(frame) == names
    assert [[None if pd.isna(cell) else cell for cell in row] for row in frame.to_numpy()] == rows


@pytest.mark.parametrize("seed", range(100))
def test_a_mangled_file_is_read_or_refused_in_words(read, seed):
    chance = random.Random(seed)
    content = bytearray((as_text if seed % 5 else as_workbook)(chance, *random_table(chance)))
    for _ in range(chance.randrange(8)):
        content[chance.randrange(len(content))] = chance.choice(b'\n\t,;"#.0\xff\x00')
    try:
        outcome = len(read(bytes(content[: chance.randrange(2 * len(content))])).frame)
    except InputError as mistake:
        outcome = mistake.problem.endswith(".") and mistake.remedy.endswith(".")
    assert outcome
