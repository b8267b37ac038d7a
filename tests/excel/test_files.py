"""Every kind of file gives the same plan, and in none does an error cell pass as a blank."""

import csv
import re
import zipfile
from xml.sax.saxutils import escape

import pytest
import xlsxwriter
import xlwt
from support.workbooks import base, errors_of, figures, plan_of, save, settings, workbook

import latenet
from latenet.excel import opening
from latenet.excel.formats import Percent
from latenet.plan.problems import Problems

SHEETS = base(Settings=settings(Gap=Percent(0.02), Plan_name="São João"))
CLEAN = figures(plan_of(SHEETS))


def as_xlsx(sheets, path):
    book = workbook(sheets)
    book["Settings"]["B3"].number_format = "0.0%"
    book.save(path)
    return path


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: change(name, archive.read(name).decode()) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path


def as_strict(sheets, path):
    def strict(_, text):
        text = text.replace(
            "schemas.openxmlformats.org/spreadsheetml/2006/main", "purl.oclc.org/ooxml/spreadsheetml/main"
        )
        return text.replace(
            "schemas.openxmlformats.org/officeDocument/2006/relationships",
            "purl.oclc.org/ooxml/officeDocument/relationships",
        )

    return rewritten(as_xlsx(sheets, path), strict)


def with_prefixes(sheets, path):
    def prefixed(name, text):
        return (
            re.sub(r"<(/?)(?=\w+[ />])", r"<\1x:", text).replace("xmlns=", "xmlns:x=")
            if "worksheets/" in name
            else text
        )

    return rewritten(as_xlsx(sheets, path), prefixed)


def without_addresses(sheets, path):
    filled = {
        name: [[" " if value is None else value for value in row] for row in rows] for name, rows in sheets.items()
    }
    return rewritten(
        as_xlsx(filled, path),
        lambda name, text: re.sub(r' r="\w+"', "", text) if "worksheets/" in name else text,
    )


def as_xls(sheets, path):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if value == "#N/A":
                    sheet.row(r).set_cell_error(c, 0x2A)
                elif value is not None:
                    sheet.write(
                        r,
                        c,
                        value,
                        xlwt.easyxf(num_format_str="0%" if isinstance(value, Percent) else "General"),
                    )
    book.save(path)
    return path


def as_ods(sheets, path):
    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        if value == "#N/A":
            return (
                '<table:table-cell table:formula="of:=NA()" office:value-type="string" '
                'office:string-value=""><text:p>#N/A</text:p></table:table-cell>'
            )
        if isinstance(value, bytes):
            return value.decode()
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        return (
            "<table:table-cell "
            f'office:value-type="{"percentage" if isinstance(value, Percent) else "float"}" '
            f'office:value="{value}"/>'
        )

    rest = (
        '<table:table-row table:number-rows-repeated="1048000"><table:table-cell '
        'table:number-columns-repeated="16384"/></table:table-row>'
    )
    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + f"{rest}</table:table>"
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", f"<office:document-content {spaces}>{tables}</office:document-content>")
    return path


def as_csv(separator, encoding, mark):
    def text(value):
        if isinstance(value, Percent):
            return f"{100 * value:g}%"
        return str(value).replace(".", mark) if isinstance(value, float) else value

    def write(sheets, folder):
        folder.mkdir()
        for name, rows in sheets.items():
            with (folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
                csv.writer(file, delimiter=separator).writerows(
                    [["Plan, draft"], *([text(value) for value in row] for row in rows)][name == "Demand" :]
                )
        return folder

    return write


KINDS = {
    "plan.xlsx": as_xlsx,
    "plan.xlsm": as_xlsx,
    "strict.xlsx": as_strict,
    "prefixed.xlsx": with_prefixes,
    "unaddressed.xlsx": without_addresses,
    "plan.xls": as_xls,
    "really-xls.xlsx": as_xls,
    "plan.ods": as_ods,
    "comma": as_csv(",", "utf-8", "."),
    "comma-with-decimal-comma": as_csv(",", "utf-8-sig", ","),
    "semicolon": as_csv(";", "cp1252", ","),
    "tab": as_csv("\t", "utf-16", "."),
    "pipe": as_csv("|", "utf-16-le", "."),
}


@pytest.mark.parametrize("name", KINDS)
def test_the_same_plan_from_every_kind_of_file(tmp_path, name):
    plan = latenet.read(KINDS[name](SHEETS, tmp_path / name))
    assert (figures(plan), plan.gap_percent, plan.about.name) == (CLEAN, 2, "São João")


@pytest.mark.parametrize("name", KINDS)
def test_an_error_cell_never_passes_as_a_blank(tmp_path, name):
    sheets = SHEETS | {"Demand": [["Customer", 1, 2], ["Acme", 1, 2], ["Bolt", 1, "#N/A"]]}
    assert errors_of(KINDS[name](sheets, tmp_path / name)) == [
        "Demand!C3: The cell shows the error #N/A. Fix its formula, or type the value."
    ]


def test_a_formula_needs_a_stored_value(tmp_path):
    book = workbook(base())
    book["Demand"]["B2"] = "=200*2"
    book.save(tmp_path / "plan.xlsx")
    assert errors_of(tmp_path / "plan.xlsx")[0].startswith("Demand!B2: The cell holds a formula without a stored value")

    def with_formula(**stored):
        with xlsxwriter.Workbook(tmp_path / "plan.xlsx") as book:
            for name, rows in base().items():
                sheet = book.add_worksheet(name)
                for r, row in enumerate(rows):
                    sheet.write_row(r, 0, row)
            book.get_worksheet_by_name("Demand").write_formula("B2", "=200*2", **stored)
        return tmp_path / "plan.xlsx"

    assert figures(latenet.read(with_formula(value=400))) == CLEAN
    assert "without a stored value" in errors_of(with_formula())[0]


def test_many_formatted_empty_rows_and_a_wrong_declared_size_are_ordinary(tmp_path):
    empty = "".join(f'<row r="{r}"><c r="A{r}" s="0"/><c r="XFD{r}" s="0"/></row>' for r in range(10, 200_000))

    def padded(name, text):
        if not name.endswith("sheet4.xml"):
            return text
        return re.sub(r'<dimension ref="[^"]*"', '<dimension ref="A1"', text).replace(
            "</sheetData>", empty + "</sheetData>"
        )

    assert figures(latenet.read(rewritten(save(base(), tmp_path / "plan.xlsx"), padded))) == CLEAN


def zipped(path, *names):
    with zipfile.ZipFile(path, "w") as archive:
        for name in names:
            archive.writestr(name, "x")


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda path: path.unlink(), "There is no file"),
        (lambda path: path.write_bytes(b""), "is empty"),
        (lambda path: path.write_text("Site,Max modules"), "not a workbook"),
        (lambda path: zipped(path, "word/document.xml"), "not a workbook"),
        (lambda path: zipped(path, "xl/workbook.bin"), "save it as .xlsx"),
        (lambda path: path.write_bytes(path.read_bytes()[:2000]), "damaged"),
        (
            lambda path: rewritten(path, lambda name, text: text[:600] if name.endswith("sheet4.xml") else text),
            "damaged",
        ),
        (
            lambda path: path.write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le")),
            "password",
        ),
        (lambda path: latenet.write(latenet.solve(plan_of(base())), path), "a result workbook"),
    ],
)
def test_what_is_no_plan_is_refused_with_a_remedy(plan_file, make, words):
    make(plan_file)
    (error,) = errors_of(plan_file)
    assert words in error


def test_limits_on_size(plan_file, monkeypatch):
    assert "limit is 1,000" in errors_of(base(Periods=[["Period"], *([n] for n in range(1, 1002))]))[0]
    assert "from 0 to 100" in errors_of(base(Sites=[["Site", "Max modules"], ["Lyon", 101], ["Metz", 1]]))[0]
    book = workbook(base())
    book["Demand"]["XFD1048576"] = 1
    book.save(plan_file)
    assert errors_of(plan_file)[0].startswith("Demand!XFD1048576: The sheet is filled as far as")
    monkeypatch.setattr(opening, "MAX_UNPACKED_BYTES", 10_000)
    assert "unpacks to more than" in errors_of(plan_file)[0]
    monkeypatch.setattr(opening, "MAX_FILE_BYTES", 1000)
    assert "larger than the limit" in errors_of(plan_file)[0]


def ods_text(inner, attributes=""):
    cell = f'<table:table-cell office:value-type="string" {attributes}><text:p>{inner}</text:p></table:table-cell>'
    return cell.encode()


@pytest.mark.parametrize(
    ("cell", "name"),
    [
        (ods_text("#1 plan", 'table:formula="of:=A1"'), "#1 plan"),
        (ods_text("Err: none", 'table:formula="of:=A1"'), "Err: none"),
        (ods_text('a <text:s text:c="2"/><text:span>b<text:tab/>c</text:span><text:line-break/>d'), "a   b\tc\nd"),
    ],
)
def test_text_in_ods_is_read_as_it_is_typed(tmp_path, cell, name):
    path = as_ods({"Settings": [[cell]]}, tmp_path / "plan.ods")
    assert opening.open_book(path, lambda _: True, Problems())[0][0].rows == [[name]]


@pytest.mark.parametrize("error", ["#DIV/0!", "#NAME?", "Err:502"])
def test_an_error_in_ods_is_still_one(tmp_path, error):
    demand = [["Customer", 1], ["Acme", ods_text(error, 'table:formula="of:=1/0"')], ["Bolt", 1]]
    assert f"shows the error {error}" in errors_of(as_ods(base(Demand=demand), tmp_path / "plan.ods"))[0]


@pytest.mark.parametrize(("value", "shown_as"), [(2e9, "[h]:mm"), (1e14, "[mm]:ss"), (-1e14, "yyyy-mm-dd")])
def test_a_number_too_large_for_its_duration_or_date_is_read_as_the_number(tmp_path, capfd, value, shown_as):
    costs = [["Modules", "Opening", "Closing"], ["each", 5000, value]]
    book = workbook(base(Site_costs=costs, Settings=settings(Gap=0.02), Own=[["Hours"], [value]]))
    book["Site costs"]["C2"].number_format = book["Own"]["A2"].number_format = shown_as
    book["Settings"]["B3"].number_format = "0%"
    book.save(tmp_path / "plan.xlsx")
    plan = latenet.read(tmp_path / "plan.xlsx")
    assert (plan.sites.changes["closing"][0, 1, 1], plan.gap_percent, capfd.readouterr().err) == (value, 2, "")


def test_a_huge_duration_in_xls_is_read_as_the_number(tmp_path):
    book = xlwt.Workbook()
    book.add_sheet("Sites").write(0, 0, 2e9, xlwt.easyxf(num_format_str="[h]:mm"))
    book.save(tmp_path / "plan.xls")
    assert opening.open_book(tmp_path / "plan.xls", lambda _: True, Problems())[0][0].rows == [[2e9]]
