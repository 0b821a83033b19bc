"""LibreOffice as the judge of a workbook. Every cached value is spoilt first, so none can be used."""

import csv
import datetime
import math
import re
import shutil
import subprocess
import zipfile

import openpyxl

from tests.conftest import need

SPOILT = -12345

_CACHED = re.compile(rb'(?: t="\w+")?>(<f[ >][^<]*</f>)<v>[^<]*</v>')
_SETTINGS = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>{mode}</value></prop></item>
</oor:items>"""
# Every sheet, in UTF-8, with all its digits rather than as shown.
_AS_CSV = "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,true,false,false,false,-1"


class Office:
    def __init__(self, folder, recalculates=True):
        self.program = need(shutil.which("soffice"), "LibreOffice Calc")
        self.folder, self.count = folder, 0
        (folder / "profile/user").mkdir(parents=True)
        settings = _SETTINGS.format(mode=0 if recalculates else 1)
        (folder / "profile/user/registrymodifications.xcu").write_text(settings)

    def open(self, workbook, *edits):
        """The sheets of the workbook as it is, then after each set of edits."""
        copies = []
        for changes in ({}, *edits):
            self.count += 1
            copies.append(self.folder / f"book{self.count}.xlsx")
            _spoil(workbook, copies[-1], changes)
        profile = f"-env:UserInstallation={(self.folder / 'profile').as_uri()}"
        command = [self.program, profile, "--headless", "--convert-to", _AS_CSV]
        subprocess.run(
            [*command, "--outdir", self.folder, *copies],
            check=True,
            capture_output=True,
            timeout=900,
        )
        return [
            {
                path.stem.partition("-")[2]: rows_of(path)
                for path in self.folder.glob(f"{copy.stem}-*.csv")
            }
            for copy in copies
        ]


def _spoil(original, copy, changes):
    """`changes` maps a cell, such as `Days!B7`, to a number, a truth value, `#N/A` or None."""
    names = openpyxl.load_workbook(original, read_only=True).sheetnames
    with zipfile.ZipFile(original) as old, zipfile.ZipFile(copy, "w") as new:
        for part in old.namelist():
            data = old.read(part)
            if found := re.fullmatch(r"xl/worksheets/sheet(\d+)\.xml", part):
                data = _CACHED.sub(rb">\1<v>%d</v>" % SPOILT, data)
                for address, value in changes.items():
                    sheet, _, cell = address.replace("$", "").partition("!")
                    if sheet == names[int(found[1]) - 1]:
                        pattern = rb'<c r="%s".*?</c>' % cell.encode()
                        data, count = re.subn(pattern, _cell(cell, value), data, count=1)
                        assert count == 1, address
            new.writestr(part, data)


def _cell(address, value):
    if value is None:
        return b""
    if value == "#N/A":
        return f'<c r="{address}"><f>NA()</f></c>'.encode()
    kind = "b" if isinstance(value, bool) else "n"
    return f'<c r="{address}" t="{kind}"><v>{value + 0}</v></c>'.encode()


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def by_date(rows):
    """A table as `{date: {heading: value}}`, in which a value that is absent is None."""
    return {
        plain(row[0]): dict(zip(rows[0][1:], map(plain, row[1:]), strict=False)) for row in rows[1:]
    }


def plain(cell):
    """A cell of the audit, of LibreOffice's export or of openpyxl, in one form."""
    if isinstance(cell, datetime.datetime):
        return cell.date().isoformat()
    if cell in (None, "", "#N/A"):
        return None
    if found := re.fullmatch(r"(\d\d)/(\d\d)/(\d{4})", str(cell)):
        return f"{found[3]}-{found[1]}-{found[2]}"
    try:
        return float({"TRUE": 1, "FALSE": 0}.get(cell, cell))
    except ValueError:
        return cell


def differences(sheet, audit, columns=None, absolute=1e-12, relative=1e-9):
    """The cells of the sheet that are not as the audit has them."""
    found = []
    for date, row in sheet.items():
        for name in columns or audit[date]:
            ours, theirs = row[name], audit[date][name]
            if isinstance(ours, float) and isinstance(theirs, float):
                agree = math.isclose(ours, theirs, rel_tol=relative, abs_tol=absolute)
            else:
                agree = ours == theirs
            if not agree:
                found.append((date, name, ours, theirs))
    return found


def parameter_cell(workbook, name):
    return openpyxl.load_workbook(workbook, read_only=True).defined_names[name].attr_text


def stated(sheets, label):
    """What the introduction says beside a label."""
    return next(plain(row[1]) for row in sheets["Introduction"] if row[0] == label)
