"""Write small files with the types and layouts that other programs export.

Run it in this folder. It needs pandas, pyarrow, fastparquet, duckdb, polars, openpyxl, odfpy, xlsxwriter and xlwt.
"""

import datetime as dt
import shutil
from decimal import Decimal
from pathlib import Path

import duckdb
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from openpyxl.utils.datetime import CALENDAR_MAC_1904

FOLDER = Path("exports")
WAITS = [dt.timedelta(seconds=90), dt.timedelta(hours=1200), dt.timedelta(seconds=-2), None]
FREQUENCIES = ["Y", "Y-JUN", "Q", "Q-MAR", "M", "W", "W-WED", "D", "h", "15min"]


def parquet() -> None:
    waits = {unit: pa.array(WAITS, pa.duration(unit)) for unit in ["s", "ms", "us", "ns"]}
    inner = pa.StructArray.from_arrays([waits["ms"]], ["wait"])
    pq.write_table(pa.table({"list": [[1]] * 4, **waits, "inner": inner}), FOLDER / "durations-arrow.parquet")
    pl.DataFrame({"wait": WAITS}).write_parquet(FOLDER / "durations-polars.parquet")
    frame = pd.DataFrame({"wait": WAITS}, index=[7, 3, 5, 4])
    frame.to_parquet(FOLDER / "durations-fastparquet.parquet", engine="fastparquet")

    periods = {name: pd.PeriodIndex(["1969-11-13 05:15", "2024-02-29 23:45"], freq=name) for name in FREQUENCIES}
    pd.DataFrame(periods).to_parquet(FOLDER / "periods.parquet")
    pd.DataFrame({name: period.start_time for name, period in periods.items()}).to_csv(
        FOLDER / "periods.csv", index=False
    )
    limits = {"day": [dt.date(9999, 12, 31), dt.date(1, 1, 1)], "price": [Decimal("-1.50"), Decimal("0.05")]}
    pq.write_table(pa.table(limits), FOLDER / "limits.parquet")
    duckdb.sql(
        f"""COPY (SELECT id::UUID AS id, span::INTERVAL AS span, epoch(span::INTERVAL) AS seconds FROM (VALUES
        ('00112233-4455-6677-8899-aabbccddeeff', '2 days 1.5 seconds'),
        ('00112233-4455-6677-8899-aabbccddeeff', '14 months 3 hours')) AS t(id, span))
        TO '{FOLDER / "duckdb.parquet"}'"""
    )
    stale = pa.Table.from_pandas(pd.DataFrame({"y": [1, 2, 3]}, index=pd.RangeIndex(2000, 2003, name="year")))
    pq.write_table(stale.slice(1), FOLDER / "stale-range.parquet")
    sites = pa.table({"site": ["a/b c", None, "z"], "month": [10, 2, 2], "y": [1.5, 2.5, 3.5]})
    pq.write_to_dataset(sites, FOLDER / "hive", ["month", "site"], basename_template="{i}.parquet")


def workbooks() -> None:
    for name in ["times", "times-1904"]:
        book = openpyxl.Workbook()
        if name.endswith("1904"):
            book.epoch = CALENDAR_MAC_1904
        sheet = book.active
        sheet.append(["day", "clock", "length"])
        for day, clock, hours in [("1850-06-01T12", 0.5, 999), ("1899-12-31", 1, 1000), ("1900-03-01", 0, 24)]:
            sheet.append([dt.datetime.fromisoformat(day), clock, dt.timedelta(hours=hours)])
            sheet.cell(sheet.max_row, 2).number_format = "h:mm"
        book.save(FOLDER / f"{name}.xlsx")

    with xlsxwriter.Workbook(FOLDER / "placeholders.xlsx") as placeholders:
        rows = [["x", "never", "computed"], [1], [2]]
        sheet = placeholders.add_worksheet()
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
        for at in [1, 2]:
            sheet.write_formula(at, 1, f"=A{at + 1}*2")
            sheet.write_formula(at, 2, f"=A{at + 1}-1", None, at - 1)

    old = xlwt.Workbook()
    sheet = old.add_sheet("Data")
    sheet.write_merge(0, 0, 0, 1, "A title")
    sheet.write_merge(1, 2, 0, 0, "site")
    sheet.write_merge(3, 4, 0, 0, "a")
    for at, cell in enumerate(["y", "kg", 1, 2, 3], 1):
        sheet.write(at, 1, cell)
    old.save(FOLDER / "merged.xls")

    document, table = OpenDocumentSpreadsheet(), Table(name="A & B")
    for cells in [
        [TableCell(valuetype="string", stringvalue=name) for name in ["site", "length", "twice"]],
        [
            TableCell(valuetype="string", stringvalue="a", numberrowsspanned=2),
            TableCell(valuetype="time", timevalue="PT5M30S"),
            TableCell(formula="of:=[.B2]*2"),
        ],
        [CoveredTableCell(), TableCell(valuetype="time", timevalue="P1DT2H"), TableCell(formula="of:=[.B3]*2")],
        [TableCell(), TableCell(valuetype="time", timevalue="-PT1200H00M0.5S")],
    ]:
        row = TableRow()
        for cell in cells:
            row.addElement(cell)
        table.addElement(row)
    document.spreadsheet.addElement(table)
    document.save(str(FOLDER / "merged.ods"))


def json() -> None:
    frame = pd.DataFrame({"wait": WAITS[:3], "site": ["a", "b", "a"], "y": [1.5, None, 3]})
    for orient in ["records", "columns", "index", "split", "table", "values"]:
        frame.to_json(FOLDER / f"{orient}.json", orient=orient, date_format="iso")
    frame.to_csv(FOLDER / "durations.csv")


if __name__ == "__main__":
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir()
    parquet()
    workbooks()
    json()
