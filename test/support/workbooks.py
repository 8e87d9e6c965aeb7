"""Writes the workbooks that the tests read, with two writers that share no code with keytwin or each other."""
import datetime as dt
import os
import sys

import openpyxl
import xlsxwriter
from openpyxl.utils.datetime import CALENDAR_MAC_1904

os.chdir(sys.argv[1])
HEADER = ["id", "city", "price", "day", "seen", "flag", "zip", "opens"]
FORMATS = ["General", "@", '#,##0 "days"', "dd/mm/yyyy", "m/d/yy h:mm", "General", "00000", "h:mm AM/PM"]
ROWS = [
    [1, "Zürich <&> 😀", 0.1, dt.date(2024, 1, 2), dt.datetime(2024, 1, 2, 10, 30), True, 123, dt.time(9)],
    [2, 'Köln, "Süd"\nOst', 1234.567, dt.date(1999, 12, 3), dt.datetime(2024, 2, 3, 23, 59, 59, 250000), False, 90210, dt.time(17, 5)],
    [2, None, -1e-7, dt.date(2024, 1, 2), dt.datetime(2024, 3, 4), True, 123, None],
]


def fill(book, sheet, top=0, left=0):
    sheet.write_row(top, left, HEADER)
    formats = [book.add_format({"num_format": code}) for code in FORMATS]
    for y, row in enumerate(ROWS):
        for x, value in enumerate(row):
            sheet.write(top + 1 + y, left + x, value, formats[x])


with xlsxwriter.Workbook("plain.xlsx") as book:
    fill(book, book.add_worksheet())
    book.add_worksheet()

# Texts in their cells, the other first day, a title, a margin, formatted text, a formula and styled empty cells.
with xlsxwriter.Workbook("report.xlsx", {"date_1904": True}) as book:
    sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
    sheet.merge_range(1, 1, 1, 4, "Sales", bold)
    fill(book, sheet, 3, 1)
    sheet.write_rich_string(4, 2, "Zür", bold, "ich <&> 😀")
    sheet.write_formula(5, 1, "=1+1", None, 2)
    sheet.write_blank(20, 15, None, bold)

with xlsxwriter.Workbook("inline.xlsx", {"constant_memory": True}) as book:
    fill(book, book.add_worksheet())

book = openpyxl.Workbook()
book.epoch = CALENDAR_MAC_1904
for row in [HEADER, *ROWS]:
    book.active.append(row)
for cell in book.active["G"]:
    cell.number_format = "00000"
book.save("openpyxl.xlsx")
book.active["A3"] = "=1+1"
book.save("uncomputed.xlsx")

with xlsxwriter.Workbook("shop.xlsx") as book:
    sheets = {
        "users": [["id", "name"], *([n, f"name {n} " + "é" * 40] for n in range(1, 3001))],
        "posts": [["id", "user_id"], [1, 1], [2, 1], [3, 3000]],
        "lookup": [["k"], [1.234], [5]],
    }
    for name, rows in sheets.items():
        sheet = book.add_worksheet(name)
        for y, row in enumerate(rows):
            sheet.write_row(y, 0, row)
    sheet.hide()
