"""A separator too many or too few moves every later cell of its row into the wrong column."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby, pairwise

from zcurve_xl.errors import InputError
from zcurve_xl.reading.files.text.separator import is_value
from zcurve_xl.reading.layout.headings.headers import is_header

Row = list[str]
Block = list[tuple[int, Row]]

_FOOTER = re.compile(r"(?i)\W*(?:(?:grand |sub-?)?total|sum|average|mean|count|source|date|as of)\b|.*:\s*$")
_ROWS_BEFORE_A_CUT = 50


def refuse_shifted_rows(rows: list[Row], separator: str) -> None:
    if len(set(map(len, rows)) - {0}) < 2:
        return
    for header, block in _blocks(rows):
        _refuse_wide_row(header, block, separator)
        if not any(map(any, rows[block[-1][0] :])):
            _refuse_short_end(header, block)


def refuse_cut_number(rows: list[Row], separator: str) -> None:
    """Of a file that ends with no line break, in a column that is written to a fixed number of decimals."""
    last = rows[-1]
    # Elsewhere a comma may mark thousands.
    number = re.compile(r"-?\d+(?:[.,](\d*))?%?" if separator == ";" else r"-?\d+(?:\.(\d*))?%?")
    above = (row[-1].strip() for row in rows[-_ROWS_BEFORE_A_CUT - 1 : -1] if len(row) == len(last))
    others = [it[1] or "" for it in map(number.fullmatch, above) if it]
    own = number.fullmatch(last[-1].strip())
    if not own or len(others) < 4 or len(set(map(len, others))) > 1 or not _is_unlabelled(last):
        return
    lacking = len(others[0]) - len(own[1] or "")
    # Where final zeros are dropped, one number in ten is a digit short.
    if lacking > 1 or (lacking == 1 and any(it.endswith("0") for it in others)):
        raise InputError(
            f"Row {len(rows)}: the file ends in {own[0]}, but the numbers above have {len(others[0])} "
            "decimals. It may be cut short: download it again or, if it is whole, end it with a line break.",
            code="number_cut_short",
            rows=[len(rows)],
        )


def _blocks(rows: list[Row]) -> Iterator[tuple[Row, Block]]:
    """Each run of data rows, with the row that heads it. That may be empty."""
    header: Row = []
    is_known = False
    for is_data, run in groupby(enumerate(rows, 1), key=lambda numbered: _holds_data(numbered[1])):
        block = list(run)
        if not is_data:
            for _, row in block:
                # A subheading or a row of units does not replace the header.
                is_remark = len(row) <= len(header) and (is_known or len(row) > 0.75 * len(header))
                if len(row) > 1 and ((known := is_header(row)) or not is_remark):
                    header, is_known = row, known
        elif is_header(block[0][1]) or (
            len(block) > 1 and len(block[0][1]) > len(block[1][1]) and not header
        ):
            # Headings may be dates or numbers.
            header, is_known = block[0][1], is_header(block[0][1])
            if block[1:]:
                yield header, block[1:]
        elif is_known or len(header) > 3 or len(block) > 2:
            yield header, block


def _holds_data(row: Row) -> bool:
    return len(row) > 1 and any(map(is_value, row))


def _refuse_wide_row(header: Row, block: Block, separator: str) -> None:
    widths = Counter(len(row) for _, row in block)
    usual_width, count = widths.most_common(1)[0]
    if max(widths) <= len(header):
        return
    is_regular = count >= min(0.8 * len(block), max(len(block) - 1, 2))
    if not header and not is_regular:
        return
    width = len(header) or usual_width
    is_doubtful = _splits_numbers(block, width, separator) or _has_row_names(block, width)
    if header and usual_width > width and count > 2 and not is_doubtful:
        # Cells without a heading are in order if every bond has them.
        kinds = _usual_kinds(block, usual_width)[:width]
        width = min(len(row) for _, row in block if len(row) == usual_width or _is_whole(row, kinds))
    kinds = _usual_kinds(block, width)
    for number, row in block:
        if len(row) > width and _is_shifted(row, width, kinds, is_regular):
            others = "the header has" if width == len(header) else "the others have"
            raise InputError(
                f"Row {number} has {len(row)} cells, but {others} {width}. "
                f"If a number or name holds {separator!r}, put it in quotation marks; "
                "otherwise give every column a heading.",
                code="row_shifted",
                rows=[number],
            )


def _splits_numbers(block: Block, width: int, separator: str) -> bool:
    """Decimal commas between commas widen every row alike."""
    wide = [row for _, row in block[:200] if len(row) > width and any(row[width:])]
    has_points = any(re.fullmatch(r"-?\d*\.\d+%?", cell.strip()) for row in wide for cell in row)
    return separator == "," and bool(wide) and not has_points and all(map(_may_be_split, wide))


def _has_row_names(block: Block, width: int) -> bool:
    """R numbers the rows in a first column that has no heading, which moves every heading."""
    return all(len(row) == width + 1 and row[0] == str(at) for at, (_, row) in enumerate(block, 1))


def _kind(cell: str) -> str:
    if not cell.strip():
        return "blank"
    return "text" if not is_value(cell) else "date" if len(re.findall(r"[-/.]\w", cell[1:])) > 1 else "number"


def _usual_kinds(block: Block, width: int) -> list[set[str]]:
    """What each column holds in the rows of this width."""
    rows = [row for _, row in block if len(row) == width][:200]
    return [set(map(_kind, column)) for column in zip(*rows, strict=True)]


def _is_whole(row: Row, kinds: list[set[str]]) -> bool:
    """A bond's row, and not a total or a footer."""
    filled = sum(bool(cell.strip()) for cell in row)
    return (
        len(row) >= len(kinds)
        and filled >= sum("blank" not in kind for kind in kinds)
        and _is_unlabelled(row)
    )


def _is_shifted(row: Row, width: int, kinds: list[set[str]], is_regular: bool) -> bool:
    extra = [cell.strip() for cell in row[width:]]
    if not any(extra):
        # Where the rows are otherwise regular, even an empty cell too many shows a shift.
        return is_regular and (_may_be_split(row) or not _fits(row, kinds))
    # A remark or a block beside the table begins with a gap, or with a label after a column of numbers.
    is_pushed_out = is_value(extra[0]) or (bool(extra[0]) and bool(kinds) and "text" in kinds[-1])
    return is_pushed_out or not _fits(row, kinds)


def _fits(row: Row, kinds: list[set[str]]) -> bool:
    return all(_kind(cell) in kind or not cell.strip() for cell, kind in zip(row, kinds, strict=False))


def _may_be_split(row: Row) -> bool:
    """As 102,36 is at its comma."""
    return any(left.lstrip("-").isdigit() and right[:1].isdigit() for left, right in pairwise(row))


def _refuse_short_end(header: Row, block: Block) -> None:
    *others, (number, last) = block
    width = min((len(row) for _, row in others), default=0)
    if len(others) < 4 or not 2 < len(last) < min(width, len(header) or width):
        return
    if _fits(last[:-1], _usual_kinds(others, width)) and _is_unlabelled(last):
        raise InputError(
            f"Row {number} has {len(last)} cells, but the others have {width}. "
            "The file may be cut short: complete or delete that row.",
            code="row_cut_short",
            rows=[number],
        )


def _is_unlabelled(row: Row) -> bool:
    return not _FOOTER.match(next(filter(str.strip, row)))
