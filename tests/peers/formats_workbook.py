"""Write a workbook as a lab keeps one: a cover sheet, a title, a row of units and a date."""

import datetime
import sys

import openpyxl

book = openpyxl.Workbook()
book.active.append(["Read me first"])
sheet = book.create_sheet("cores")
for row in (
    ["Core measurements"],
    [],
    [None, "sample", "date", "Vp"],
    [None, None, None, "km/s"],
    [None, "a", datetime.date(2024, 3, 1), 4.123],
    [None, "b", None, "#N/A"],
):
    sheet.append(row)
book.save(sys.argv[1])
