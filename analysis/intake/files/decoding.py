"""A text file's bytes as UTF-8, whatever they were saved in."""

import codecs
import re
from itertools import islice, pairwise

from ...errors import InputError
from ..account import Account
from .formats import damaged, not_a_table

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western European (Windows)",
    "cp1250": "Central European (Windows)",
    "cp1254": "Turkish (Windows)",
    "cp1257": "Baltic (Windows)",
    "mac-roman": "Western European (Mac)",
    "cp850": "Western European (DOS)",
    "cp1251": "Cyrillic (Windows)",
    "cp1253": "Greek (Windows)",
    "cp1255": "Hebrew (Windows)",
    "cp1256": "Arabic (Windows)",
    "cp932": "Japanese (Shift JIS)",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
}
_LATIN, _OTHER_SCRIPTS = list(ENCODINGS)[2:8], list(ENCODINGS)[8:]
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SYMBOLS = "\xa0µ°±²³€£–—‘’“”…×"
_WESTERN = ("äöüßé", "àâçéèêëîïôùûüœ", "áéíóúñüºª", "ãõáâàçéêíóôúºª", "åäöæøé", "àèéìòù")
_ALPHABETS = (*_WESTERN, "ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áéíóöőúüű", "çğıİöşü", "ąčęėįšųūžāēīņļķ")


def as_utf8(content: bytes, chosen: str | None, account: Account) -> bytes:
    """The whole file is looked at, since its first odd byte may come late."""
    if chosen:
        encoding = _known(chosen)
    else:
        marked = (name for mark, name in _MARKS.items() if content.startswith(mark))
        encoding = next(marked, None) or _unmarked_utf16(content[:4096]) or _guess(content)
    account.read["encoding"] = encoding.removesuffix("-le").removesuffix("-be")
    if not chosen and not encoding.startswith("utf"):
        account.say(
            f"The text is read as {ENCODINGS[encoding]}. If letters look wrong, choose another "
            "encoding.",
            "encoding",
        )
    if encoding != "utf-8" or not content.isascii():
        errors = "centilia-western" if encoding == "utf-8" and not chosen else "strict"
        try:
            content = content.decode(encoding, errors).encode()
        except UnicodeError:
            if not chosen:
                raise damaged("text") from None
            problem = f"The file is not in the encoding {chosen}."
            raise InputError(problem, "Choose another.", setting="encoding") from None
    content = content.replace(codecs.BOM_UTF8, b"").rstrip(b"\x1a\x00")
    start = content[:65536]
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > len(start) / 100:
        raise not_a_table("in a binary format that Centilia does not know")
    return content.replace(b"\x00", b"")


def _known(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        remedy = f"Choose one such as {', '.join(list(ENCODINGS)[:4])}."
        raise InputError(f"There is no encoding '{name}'.", remedy, setting="encoding") from None
    return codecs.lookup(name).name.removesuffix("-sig")


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 5 and min(even, odd) < len(start) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _guess(content: bytes) -> str:
    if content.isascii() or content.startswith(codecs.BOM_UTF8) or _decodes(content, "utf-8"):
        return "utf-8"
    odd = re.finditer(rb"[a-z]?[\x80-\xff][^\r\n,;\t]{0,80}", content)
    sample = b" ".join(found[0] for found in islice(odd, 2000))
    high = len(re.findall(rb"[\x80-\xff]", sample))
    if sample.decode("utf-8", "replace").count("\ufffd") <= high / 3:
        return "utf-8"  # With a few bytes pasted in from elsewhere.
    if sum(map(len, re.findall(rb"[\x80-\xff]{2,}", sample))) > 0.6 * high:
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
        if best and best.encoding in ENCODINGS and _decodes(content, best.encoding):
            return best.encoding
    # A few accents are too little for a statistical detector: see which alphabet they fit.
    possible = [name for name in _LATIN if _decodes(content, name)]
    return max(possible, key=lambda name: _fit(sample.decode(name)))


def _fit(text: str) -> float:
    """The share of the odd characters that one language can account for, to the nearest fifth."""
    # No word has a capital in its middle.
    odd = [
        "?" if before.islower() and letter.isupper() else letter
        for before, letter in pairwise(f" {text}")
        if not letter.isascii()
    ]
    known = (alphabet + alphabet.upper() + _SYMBOLS for alphabet in _ALPHABETS)
    return round(5 * max(sum(letter in each for letter in odd) for each in known) / len(odd))


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("centilia-western", _as_western)
