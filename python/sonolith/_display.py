"""The first and last rows of a table, for a terminal or a notebook."""

from __future__ import annotations

import base64
import math
from html import escape

from ._tables import Table

END_ROWS = 5
LINE_WIDTH = 120
CELL_WIDTH = 40
MORE = "..."


def _cell(value: float | str) -> str:
    if isinstance(value, str):
        value = "".join(letter if letter.isprintable() else " " for letter in value)
        return value if len(value) <= CELL_WIDTH else value[: CELL_WIDTH - len(MORE)] + MORE
    return "" if math.isnan(value) else f"{value:.7g}"


def _columns(table: Table) -> list[list[str]]:
    """Each column's heading and cells. What follows `flag` is detail."""
    names = [column.name for column in table.columns]
    shown = []
    for column in table.columns[: names.index("flag") + 1] if "flag" in names else table.columns:
        cells = column.cells
        ends = [*cells] if len(cells) <= 2 * END_ROWS else [*cells[:END_ROWS], MORE, *cells[-END_ROWS:]]
        if column.digits is not None:
            ends = [cell if isinstance(cell, str) else float(f"{cell:.{column.digits}g}") for cell in ends]
        shown.append([_cell(column.name), *map(_cell, ends)])
    return shown


def _summary(title: str, table: Table) -> str:
    summary = f"{title}: {table.rows} rows, {len(table.columns)} columns"
    for column in table.columns:
        if column.name == "flag" and isinstance(column.cells, list):
            summary += f", {sum(map(bool, column.cells))} flagged"
    return summary


def text(title: str, table: Table) -> str:
    """Columns that do not fit the line go on below."""
    blocks: list[list[str]] = []
    for cells in _columns(table):
        width = max(map(len, cells))
        if not blocks or len(blocks[-1][0]) + width > LINE_WIDTH:
            blocks.append([""] * len(cells))
        blocks[-1] = [f"{line}{cell:>{width}}  " for line, cell in zip(blocks[-1], cells, strict=True)]
    return "\n\n".join([_summary(title, table), *("\n".join(map(str.rstrip, block)) for block in blocks)])


def html(title: str, table: Table, preview: bytes | str | None) -> str:
    """`preview` is a PNG, or the reason that there is none."""
    rows = []
    for number, cells in enumerate(zip(*_columns(table), strict=True)):
        tag = "td" if number else "th"
        rows.append("<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>")
    page = f"<p>{escape(_summary(title, table))}</p><table>{''.join(rows)}</table>"
    if isinstance(preview, bytes):
        source = f"data:image/png;base64,{base64.b64encode(preview).decode()}"
        page += f'<img style="max-width: 100%" alt="The figure of this result" src="{source}">'
    elif preview is not None:
        page += f"<p>There is no figure: {escape(preview)}</p>"
    return page
