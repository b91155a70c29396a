"""What kind of file this is, by its content. Extensions are often wrong."""

import re
import zipfile
from pathlib import Path

from ...errors import InputError
from ..ceilings import check_size, check_unpacked

FORMATS = {
    "text": "text",
    "xlsx": "an Excel workbook",
    "xlsb": "an Excel workbook",
    "xls": "an Excel workbook",
    "ods": "an OpenDocument workbook",
    "sav": "an SPSS file",
    "dta": "a Stata file",
    "sas7bdat": "a SAS file",
    "xpt": "a SAS transport file",
    "parquet": "a Parquet file",
}
SAVE_A_TABLE = "Save the table as CSV or Excel, or as an SPSS, Stata, SAS or Parquet file."

_TABLES = {
    "sav": rb"\$FL[23]",
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01[\x00\x01]",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
    "xpt": rb"HEADER RECORD\*{7}LIB",
    "parquet": rb"PAR1[\x00-\x1f]",
}
_OTHERS = {
    "a PDF document": rb"%PDF",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP",
    "a word-processor document": rb"\{\\rtf",
    "a compressed archive or an R data file": rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ",
    "a database": rb"SQLite format 3|\x00\x01\x00\x00Standard (Jet|ACE)",
    "a SAS CPORT archive": rb"\*\*COMPRESSED\*\*",
}
_ZIP_PARTS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods"}


def format_of(path: Path) -> str:
    """A key of `FORMATS`, or the reason why the file cannot be read."""
    try:
        check_size(path.stat().st_size)
        with path.open("rb") as file:
            start = file.read(64)
    except OSError as error:
        problem = f"'{path}' cannot be opened: {(error.strerror or 'unknown reason').lower()}."
        raise InputError(problem, "Check the file's name and folder.") from None
    if not start:
        raise empty()
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zipped(path)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return _compound(path.read_bytes())
    if start[8:17] == b"ENCRYPTED" or start.startswith(b"PARE\x00"):
        raise protected()
    for name, signature in _TABLES.items():
        if re.match(signature, start, re.DOTALL):
            return name
    for what, signature in _OTHERS.items():
        if re.match(signature, start, re.DOTALL):
            raise not_a_table(what)
    return "text"


def empty() -> InputError:
    return InputError("The file is empty.", "Check that it was saved, and choose it again.")


def protected() -> InputError:
    return InputError("The file is protected by a password.", "Save a copy without the password.")


def damaged(what: str) -> InputError:
    problem = f"The file starts like {what}, but it is damaged or cut short."
    return InputError(problem, "Save or copy it again.")


def not_a_table(what: str) -> InputError:
    return InputError(f"The file is {what}, not a table.", SAVE_A_TABLE)


def _zipped(path: Path) -> str:
    try:
        with zipfile.ZipFile(path) as archive:
            parts = archive.infolist()
            check_unpacked(sum(part.file_size for part in parts))
            if any(part.flag_bits & 1 for part in parts):
                raise protected()
            names = {part.filename.replace("\\", "/").lower() for part in parts}
            found = next((kind for part, kind in _ZIP_PARTS.items() if part in names), None)
            if found == "ods" or "encrypted-package" in names:
                manifest = archive.read("META-INF/manifest.xml")
                if b"encryption-data" in manifest:
                    raise protected()
                found = found if b"opendocument.spreadsheet" in manifest else None
    except InputError:
        raise
    except Exception:  # A broken archive raises errors of zipfile, zlib, struct and the system.
        raise damaged("a workbook") from None
    if found:
        return found
    if names & {"word/document.xml", "ppt/presentation.xml", "content.xml"}:
        raise not_a_table("a document or a presentation")
    raise InputError("The file is a ZIP archive, not a table.", "Unpack it, and choose the table.")


def _compound(content: bytes) -> str:
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise protected()
    if "WordDocument".encode("utf-16-le") in content and (
        "Workbook".encode("utf-16-le") not in content
    ):
        raise not_a_table("a Word document")
    return "xls"
