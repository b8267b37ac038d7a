"""How long reading, checking, refusing and writing take, and how that grows with the number of cells.

The baseline is pandas with openpyxl, which only moves the same cells and checks nothing.
"""

import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
from common import print_machine, print_table, run

import latenet
from latenet.generators.modular import modular_plan
from latenet.inputs.cells.towns import TABLE, gazetteer
from latenet.inputs.template import plan_workbook
from latenet.methods.first_plan import widest_path
from latenet.plan.deadline import Options
from latenet.plan.solution import Flows, Solution
from latenet.result.result import make_result


def nearest_site_result(plan: latenet.Plan) -> latenet.Result:
    """A valid plan to write, without a search: every site open, and each order from its nearest."""
    orders = plan.orders
    nearest = plan.lanes.cost[0, 0].reshape(len(plan.customers), -1).argmin(axis=1)
    flows = Flows(
        np.arange(len(orders)),
        nearest[orders.customer],
        orders.period,
        orders.period,
        orders.quantity,
        np.zeros(len(orders)),
    )
    return make_result(plan, Solution(widest_path(plan), flows, 0.0), "none", Options(), 0.0, None)


def growth(folder: Path) -> Iterator[list[object]]:
    for customers in (1000, 10_000):
        path = folder / f"plan-{customers}.xlsx"
        sheets = modular_plan(sites=250, customers=customers, modules=10)
        path.write_bytes(plan_workbook(sheets))
        checked = run("check", path)
        assert checked["exit"] == 0, checked
        started = time.perf_counter()
        pd.read_excel(path, sheet_name=None, engine="openpyxl")
        baseline = time.perf_counter() - started

        result = nearest_site_result(latenet.read(path))
        started = time.perf_counter()
        latenet.write(result, folder / "result.xlsx")
        written = time.perf_counter()
        with pd.ExcelWriter(folder / "baseline.xlsx", engine="openpyxl") as writer:
            for name, table in result.tables.items():
                table.to_excel(writer, sheet_name=name)
        cells = sum(len(row) for rows in sheets.values() for row in rows)
        yield [
            f"250 × {customers:,} × 10",
            f"{cells:,}",
            checked["wall"],
            round(checked["megabytes"]),
            baseline,
            written - started,
            time.perf_counter() - written,
        ]


def order_lines(folder: Path, lines: int = 200_000) -> Iterator[list[object]]:
    """Two years of orders from 1,000 customers, as an export has them, in a workbook and as CSV files."""
    random = np.random.default_rng(1)
    customer = random.integers(1000, size=lines)
    sheets = {
        "Sites": pd.DataFrame({"Site": ["North", "South"], "Capacity": 1e6, "Fixed cost": 5e4}),
        "Transport": pd.DataFrame({"Site": ["North", "South"], "Customer": None, "Cost per unit": [1, 2]}),
        "Orders": pd.DataFrame(
            {
                "Order no": np.arange(lines) + 100_000,
                "Order date": pd.Timestamp(2027, 1, 1)
                + pd.to_timedelta(random.integers(730 * 1440, size=lines), "min"),
                "Customer ID": customer + 5000,
                "Customer name": [f"Shop {number}" for number in customer],
                "Weight": random.uniform(5, 900, lines).round(1),
                "Qty": random.integers(1, 40, lines),
            }
        ),
    }
    (folder / "orders").mkdir()
    with pd.ExcelWriter(folder / "orders.xlsx", engine="xlsxwriter") as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)
            frame.to_csv(folder / "orders" / f"{name}.csv", index=False)
    baselines = {
        "orders.xlsx": lambda: pd.read_excel(folder / "orders.xlsx", sheet_name=None, engine="openpyxl"),
        "orders": lambda: pd.read_csv(folder / "orders" / "Orders.csv", parse_dates=["Order date"]),
    }
    for name, baseline in baselines.items():
        checked = run("check", folder / name)
        assert checked["plan"]["demand"] == sheets["Orders"]["Qty"].sum(), checked
        started = time.perf_counter()
        baseline()
        form = "workbook" if "." in name else "CSV"
        yield [f"{lines:,} lines, {form}", checked["wall"], round(checked["megabytes"]), time.perf_counter() - started]


def towns(number: int = 1000) -> Iterator[list[object]]:
    """The baseline is a dictionary of the same towns' main names, which knows no other spelling or region."""
    started = time.perf_counter()
    atlas = gazetteer()
    loaded = time.perf_counter()
    with np.load(TABLE) as stored:
        names = stored["names"].tobytes().decode().split("\n")
    wanted = names[:: len(names) // number][:number]
    asked = time.perf_counter()
    assert all(atlas.towns(name) for name in wanted)
    found = time.perf_counter()
    by_name = {name: index for index, name in enumerate(names)}
    assert all(name in by_name for name in wanted)
    yield [f"{number:,} towns", loaded - started, found - asked, time.perf_counter() - found]


def refusals(folder: Path) -> Iterator[list[object]]:
    starter = folder / "starter.xlsx"
    run("template", starter)

    def edited(name: str, sheet: str, cells: dict[str, object]) -> Path:
        book = openpyxl.load_workbook(starter)
        for cell, value in cells.items():
            book[sheet][cell] = value
        book.save(folder / name)
        return folder / name

    with (folder / "large.xlsx").open("wb") as file:
        file.truncate(300_000_000)
    with (
        zipfile.ZipFile(folder / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("xl/sheet.xml", "w") as part,
    ):
        for _ in range(700):
            part.write(b" " * 1_000_000)
    with (
        zipfile.ZipFile(starter) as source,
        zipfile.ZipFile(folder / "formatted.xlsx", "w", zipfile.ZIP_DEFLATED) as target,
    ):
        rows = "".join(
            f'<row r="{r}"><c r="A{r}" s="1"/><c r="B{r}" s="1"/></row>' for r in range(10, 1_000_010)
        ).encode()
        for name in source.namelist():
            data = source.read(name)
            target.writestr(
                name,
                data.replace(b"</sheetData>", rows + b"</sheetData>") if name.endswith("/sheet4.xml") else data,
            )
    cases = {
        "A file of 300 MB": folder / "large.xlsx",
        "700 MB when unpacked": folder / "packed.xlsx",
        "A stray cell at XFD1048576": edited("stray.xlsx", "Demand", {"XFD1048576": 1}),
        "5,000 periods": edited("periods.xlsx", "Periods", {f"A{row}": row for row in range(2, 5002)}),
        "A million modules": edited("modules.xlsx", "Sites", {"D2": 1_000_000}),
        "A million formatted empty rows (read)": folder / "formatted.xlsx",
    }
    for name, path in cases.items():
        checked = run("check", path)
        yield [name, checked["exit"], checked["wall"], round(checked["megabytes"])]


if __name__ == "__main__":
    print_machine()
    with tempfile.TemporaryDirectory() as scratch:
        print_table(["Input", "Exit code", "Seconds", "MB"], refusals(Path(scratch)))
        print_table(["Orders", "`check`, s", "MB", "pandas reads, s"], order_lines(Path(scratch)))
        print_table(["Look-ups", "Loading, s", "Finding, s", "A dictionary, s"], towns())
        print_table(
            ["Plan", "Cells", "`check`, s", "MB", "pandas reads, s", "`write`, s", "pandas writes, s"],
            growth(Path(scratch)),
        )
