"""From bytes to text, when nothing says which encoding they are in."""

from __future__ import annotations

import codecs
import re

from zcurve_xl.errors import InputError
from zcurve_xl.reading.layout.headings.headers import roles_in

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
# Each of Windows' code pages, with what its text does not hold. The first wins a tie.
_CODE_PAGES = {
    "cp1252": r"[^\x00-\x7f\s£€–—“”]{5}",  # Western: accents lie among plain letters
    "cp1250": r"[^\x00-\x7f\s£€–—“”]{5}|\d ?[Ľ˝ľ] ?%",  # Central European: these are Western fractions
    "cp1254": r"[^\x00-\x7f\s£€–—“”]{5}|\A(?![\s\S]*[ıİşŞğ])",  # Turkish: it has letters of its own
    "cp1251": r"\A(?![\s\S]*[А-я]{3})",  # Cyrillic: whole words are made of it
    "gb18030": r"[\ue000-\uf8ff]",  # GBK
    "cp932": r"[\ue000-\uf8ff]",  # Shift-JIS
    "cp950": r"[\ue000-\uf8ff]",  # Big5
    "cp949": r"[\ue000-\uf8ff]",  # EUC-KR
}
# These two accept nearly any bytes, but real text lies mostly within the standard that each extends.
_EVERYDAY_LETTERS = {"gb18030": "gb2312", "cp949": "euc_kr"}
_AS_WINDOWS_WRITES = {
    "iso8859-1": "cp1252", "gb2312": "gb18030", "shift_jis": "cp932", "big5": "cp950", "euc_kr": "cp949",
}  # fmt: skip
_SAMPLE_BYTES, _SAMPLE_LINES = 100_000, 60
_CELL_ENDS = re.compile(r'[\t;|,@"<>\n]')


def decoded(content: bytes) -> str:
    if encoding := _wide_encoding(content):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            raise InputError(
                f"The file is cut short or damaged: it is not valid {encoding}. Save it again.",
                code="file_damaged",
            ) from None
    content = content.removeprefix(codecs.BOM_UTF8)
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError as error:
        # Text that is UTF-8 but for one damaged letter shows it in the lines before.
        start = max(error.start - _SAMPLE_BYTES // 2, 0)
    if declared := _declared_encoding(content):
        return content.decode(declared, errors="replace")
    # The code pages agree on digits and plain letters, so only the other lines can tell them apart.
    lines = [line for line in content[start : start + _SAMPLE_BYTES].splitlines() if not line.isascii()]
    return content.decode(_code_page(b"\n".join(lines[:_SAMPLE_LINES])), errors="replace")


def _wide_encoding(content: bytes) -> str | None:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if marked is None and max(even, odd) > len(content[:2000]) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return marked


def _declared_encoding(content: bytes) -> str | None:
    """What a web page or an XML file says of itself."""
    match = re.search(rb"(?i)<(?:meta|\?xml)[^>]{0,200}(?:charset|encoding)=[\"']?([\w-]+)", content[:4000])
    try:
        name = codecs.lookup(match[1].decode()).name if match else ""
    except LookupError:
        return None
    name = _AS_WINDOWS_WRITES.get(name, name)
    return name if name.startswith(("cp", "iso8859", "euc", "gb", "koi")) else None


def _code_page(sample: bytes) -> str:
    """A detector is unsure on a few words, so the headings that we know come first."""
    as_utf8 = sample.decode("utf-8", errors="replace")
    if sum(not letter.isascii() for letter in as_utf8) > 4 * as_utf8.count("\ufffd"):
        return "utf-8"
    readings = {name: sample.decode(name, errors="replace") for name in _CODE_PAGES}
    faults = {name: _faults(text, name) for name, text in readings.items()}
    headings = {
        name: len(roles_in([cell for cell in _CELL_ENDS.split(text) if len(cell) < 60][:400]))
        for name, text in readings.items()
        if faults[name] == min(faults.values())
    }
    best = [name for name, count in headings.items() if count == max(headings.values())]
    return best[0] if len({readings[name] for name in best}) == 1 else _detected(sample, best)


def _faults(text: str, code_page: str) -> int:
    # In a long sample, a damaged letter must not rule out the right code page.
    undecoded = max(text.count("\ufffd") - len(text) // 2000, 0)
    faults = undecoded + len(re.findall(_CODE_PAGES[code_page], text))
    if code_page not in _EVERYDAY_LETTERS:
        return faults
    letters = re.sub(r"[\x00-\x7f]", "", text)
    rare = letters.encode(_EVERYDAY_LETTERS[code_page], errors="replace").count(b"?")
    return faults + (rare if rare > len(letters) / 2 else 0)


def _detected(sample: bytes, candidates: list[str]) -> str:
    import chardet

    # Digits and separators say nothing of the language, and would drown the words that do.
    words = b" ".join(re.findall(rb"[@-~]*(?:[\x80-\xff][@-~]*)+", sample))
    found = chardet.detect(
        words, include_encodings=candidates, no_match_encoding=candidates[0], compat_names=False
    )
    return found["encoding"] or candidates[0]
