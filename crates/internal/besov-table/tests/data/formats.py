"""Write one small table in each format, with other programs than ours.

Run it in this folder. It needs pandas, pyarrow, polars, openpyxl, odfpy, xlwt and zstandard.
"""

import datetime as dt
import zipfile
from decimal import Decimal
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import xlwt

FOLDER = Path("formats")
FRAME = pd.DataFrame(
    {
        "when": pd.to_datetime(["2024-01-31 13:30:15", "1999-12-31 00:00:00", None, "2024-02-29 23:59:59"]),
        "site": ["north", 'a "b", c', "é", "north"],
        "open": [True, False, True, True],
        "count": [3, -4, 5, 6],
        "y": [1.234, None, 1e-7, 0.1],
    }
)


def workbooks() -> None:
    with pd.ExcelWriter(FOLDER / "table.xlsx") as book:
        FRAME.to_excel(book, sheet_name="Data", index=False, startrow=3, startcol=1)
        book.sheets["Data"]["B1"] = "Visits,\nby site"
        other = book.book.create_sheet("Shift times")
        for row in [["start", "length"], [dt.time(13, 30), dt.timedelta(hours=26)]]:
            other.append(row)
    FRAME.to_excel(FOLDER / "table.ods", index=False)
    old = xlwt.Workbook()
    sheet, date = old.add_sheet("Data"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm:ss")
    for row, cells in enumerate([FRAME.columns, *FRAME.astype(object).to_numpy()]):
        for column, cell in enumerate(cells):
            if not pd.isna(cell):
                sheet.write(row, column, cell, *([date] if column == 0 else []))
    old.save(FOLDER / "table.xls")


def parquet() -> None:
    FRAME.astype({"site": "category"}).set_index("when").to_parquet(FOLDER / "pandas.parquet", row_group_size=3)
    pl.from_pandas(FRAME).write_parquet(FOLDER / "polars.parquet")
    columns = {
        "day": pa.array([dt.date(1969, 12, 31)]),
        "instant": pa.array([1_500_000_000], pa.timestamp("ns", "Europe/Paris")),
        "clock": pa.array([dt.time(13, 30)]),
        "price": pa.array([Decimal("-1234.56")], pa.decimal128(20, 2)),
        "single": pa.array([0.1], pa.float32()),
        "large": pa.array([4_000_000_000], pa.uint32()),
        "list": pa.array([[1, 2]]),
        "inner": pa.array([{"a": 7}]),
    }
    pq.write_table(pa.table(columns), FOLDER / "types.parquet", compression="gzip", store_schema=False)


def text() -> None:
    for ending in ["csv", "csv.zst"]:
        FRAME.to_csv(FOLDER / f"table.{ending}", index=False)
    FRAME.to_json(FOLDER / "table.json", orient="records", date_format="iso", indent=1)
    FRAME.to_json(FOLDER / "table.jsonl", orient="records", date_format="iso", lines=True)
    for name, files in [("table", ["a/table.csv", "__MACOSX/a/._table.csv"]), ("two", ["a.csv", "b.csv"])]:
        with zipfile.ZipFile(FOLDER / f"{name}.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for file in files:
                archive.write(FOLDER / "table.csv", file)


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    workbooks()
    parquet()
    text()
