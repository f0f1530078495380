"""Draws a document as a PDF on US Letter paper."""

import io
from collections.abc import Iterator
from itertools import takewhile
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import LETTER, landscape
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas

from airledger_reporting import document as model
from airledger_reporting.document import ACCENT, ALERT, INK, MUTED, RULE
from airledger_reporting.render import fonts, pdf_table
from airledger_runtime.context import stop_if_abandoned

MEDIA_TYPE = "application/pdf"
_MARGIN = 54
_GAP = 9
"""The space under a table or a drawing, and a point to spare."""


def _text(text: str, size: float = 9.5, color: str = INK, bold: bool = False, **spacing: Any) -> Any:
    font = fonts.BOLD if bold else fonts.REGULAR
    style = ParagraphStyle("", fontName=font, fontSize=size, leading=size * 1.25, textColor=HexColor(color), **spacing)
    return platypus.Paragraph(escape(fonts.drawable(text)).replace("\n", "<br/>"), style)


class _Drawing(platypus.Flowable):
    def __init__(self, figure: model.Figure, room: tuple[float, float]) -> None:
        super().__init__()
        self._figure, self._scale = figure, min(1, room[0] / figure.width, (room[1] - 45) / figure.height)
        self.width, self.height = figure.width * self._scale, figure.height * self._scale
        self.spaceAfter = 8

    def bookmarks(self) -> Iterator[tuple[str, float]]:
        if self._figure.bookmark:
            yield self._figure.bookmark, self.height

    def draw(self) -> None:
        canvas: Any = self.canv
        canvas.translate(0, self.height)
        canvas.scale(self._scale, self._scale)
        for shape in self._figure.shapes:
            if isinstance(shape, model.Label):
                canvas.setFont(fonts.BOLD if shape.bold else fonts.REGULAR, shape.size)
                canvas.setFillColor(shape.color)
                write = {"start": canvas.drawString, "middle": canvas.drawCentredString, "end": canvas.drawRightString}
                write[shape.anchor](shape.x, -shape.y, fonts.drawable(shape.text).replace("\n", " "))
                continue
            canvas.setFillColor(shape.fill or INK)
            canvas.setStrokeColor(shape.stroke or INK)
            canvas.setLineWidth(shape.width if isinstance(shape, model.Line) else 0.6)
            canvas.setDash([3, 2] if isinstance(shape, model.Line) and shape.dashed else [])
            path = canvas.beginPath()
            if isinstance(shape, model.Box):
                path.roundRect(shape.x, -shape.y - shape.height, shape.width, shape.height, shape.radius)
            else:
                for number, (x, y) in enumerate(shape.points):
                    (path.lineTo if number else path.moveTo)(x, -y)
            canvas.drawPath(path, stroke=bool(shape.stroke), fill=bool(shape.fill))


def _grid(rows: list[list[Any]], widths: list[float], *commands: Any) -> Any:
    style = [("FONT", (0, 0), (-1, -1), fonts.REGULAR), ("LEFTPADDING", (0, 0), (-1, -1), 0), *commands]
    return platypus.Table(rows, widths, style=style, spaceAfter=8, splitInRow=1)


def _facts(facts: model.Facts, width: float) -> Iterator[Any]:
    pairs = [[_text(label, 8.5, MUTED), _text(value, 9)] for label, value in facts.pairs if value]
    half = (len(pairs) + 1) // 2
    if rows := [left + right for left, right in zip(pairs[:half], [*pairs[half:], ["", ""]], strict=False)]:
        padding = [(side, (0, 0), (-1, -1), 1.5) for side in ("TOPPADDING", "BOTTOMPADDING")]
        yield _grid(
            rows, [width * share for share in (0.15, 0.38, 0.17, 0.30)], ("VALIGN", (0, 0), (-1, -1), "TOP"), *padding
        )


def _signature(signature: model.Signature, width: float) -> list[Any]:
    rows = [[_text(label, 9, MUTED), ""] for label in signature.lines]
    lines = _grid(
        rows, [90, width - 90], ("LINEBELOW", (1, 0), (1, -1), 0.5, INK), ("TOPPADDING", (0, 0), (-1, -1), 14)
    )
    return [_text(signature.statement, spaceAfter=4), lines]


def _flowables(block: model.Block, room: tuple[float, float]) -> Iterator[Any]:
    match block:
        case model.Heading():
            heading = _text(block.text, 12.5 if block.level == 1 else 10.5, ACCENT, True, spaceBefore=10, spaceAfter=5)
            heading.heading = block
            yield heading
        case model.Paragraph():
            color = ALERT if block.warning else MUTED if block.is_note else INK
            yield _text(block.text, 8 if block.is_note else 9.5, color, spaceAfter=6)
        case model.Facts():
            yield from _facts(block, room[0])
        case model.Table():
            yield from pdf_table.lay_out(block, room[0]) if block.rows else [_text(block.if_empty, spaceAfter=6)]
        case model.Figure():
            yield _Drawing(block, room)
        case model.Signature():
            yield from _signature(block, room[0])


def _height(flowables: list[Any], room: tuple[float, float]) -> float:
    return sum(item.wrap(*room)[1] + item.getSpaceBefore() + item.getSpaceAfter() for item in flowables)


def _room_needed(opening: list[list[Any]], room: tuple[float, float]) -> float:
    """Returns the height that keeps a heading with its first words, and the start of its first table or drawing."""
    needed = 0.0
    for flowable in (flowable for flowables in opening for flowable in flowables):
        if isinstance(flowable, platypus.Paragraph):
            needed += _height([flowable], room)
        elif isinstance(flowable, pdf_table.TableFlowable):
            is_short = flowable.height <= pdf_table.SHORT_TABLE
            return min(room[1], needed + (flowable.height + flowable.tail if is_short else 75) + 1)
        elif isinstance(flowable, platypus.CondPageBreak):
            return min(room[1], needed + flowable.height + 1)
        else:
            return min(room[1], needed + (flowable.height + 1 if isinstance(flowable, _Drawing) else 65))
    return min(needed, 95)


def _is_words(block: model.Block) -> bool:
    return isinstance(block, model.Heading | model.Paragraph) or (isinstance(block, model.Table) and not block.rows)


def _starts_page(block: model.Block) -> bool:
    return isinstance(block, model.Heading) and block.on_new_page


def _tail_length(following: list[model.Block]) -> int:
    """Returns how many blocks must share a page with the one before them.

    Those are its notes; or all that is left before a new page or the end, if that is only words.
    """
    words = list(takewhile(lambda block: _is_words(block) and not _starts_page(block), following))
    if len(words) == len(following) or _starts_page(following[len(words)]):
        return len(words)
    return len(list(takewhile(lambda block: isinstance(block, model.Paragraph), words)))


def _with_tail(block: model.Block, tail: float, room: tuple[float, float]) -> list[Any]:
    """Lays out a block so that `tail` points are left under it, on the page where it ends."""
    if isinstance(block, model.Figure):
        room = (room[0], room[1] - min(tail, room[1] / 2))
    flowables = list(_flowables(block, room))
    if flowables and isinstance(flowables[-1], pdf_table.TableFlowable):
        flowables[-1].keep_with(tail, room[1])
        return flowables
    needed = _height(flowables, room) + tail
    is_kept = isinstance(block, model.Signature | model.Figure) or (tail and needed < room[1])
    return [platypus.CondPageBreak(needed), *flowables] if is_kept else flowables


def _story(blocks: list[model.Block], room: tuple[float, float]) -> Iterator[Any]:
    """Yields the flowables, with breaks that leave no heading at a page's foot and no note on a page by itself."""
    laid_out = [list(_flowables(block, room)) if _is_words(block) else [] for block in blocks]
    in_tails: set[int] = set()
    for number, block in enumerate(blocks):
        if not _is_words(block):
            tail = range(number + 1, number + 1 + _tail_length(blocks[number + 1 :]))
            in_tails.update(tail)
            height = sum(_height(laid_out[position], room) for position in tail)
            laid_out[number] = _with_tail(block, height + _GAP if tail else 0, room)
    for number, block in enumerate(blocks):
        if _starts_page(block):
            yield platypus.PageBreak()
        elif isinstance(block, model.Heading) and number and number not in in_tails:
            yield platypus.CondPageBreak(_room_needed(laid_out[number : number + 4], room))
        yield from laid_out[number]


class _NumberedCanvas(Canvas):
    """Each page refers to a form for its number, which is filled in once the last page is known."""

    def save(self) -> None:
        pages = self.getPageNumber() - 1
        for page in range(1, pages + 1):
            self.beginForm(f"number{page}")
            self.setFont(fonts.REGULAR, 8)
            self.setFillColor(MUTED)
            self.drawRightString(self._pagesize[0] - _MARGIN, 30, f"Page {page} of {pages}")  # type: ignore[attr-defined]
            self.endForm()
        super().save()


class _Template(platypus.BaseDocTemplate):
    def __init__(self, target: io.BytesIO, document: model.Document) -> None:
        self._document, self._size = document, landscape(LETTER) if document.landscape else LETTER
        about = {"title": f"{document.title}: {document.subject}", "author": "", "subject": "", "creator": "airledger"}
        super().__init__(target, pagesize=self._size, initialFontName=fonts.REGULAR, lang="en-US", **about)  # type: ignore[arg-type]
        self.room = (self._size[0] - 2 * _MARGIN, self._size[1] - _MARGIN - 62)
        frame = platypus.Frame(_MARGIN, _MARGIN, *self.room, 0, 0, 0, 0)
        self.addPageTemplates([platypus.PageTemplate(frames=[frame], onPage=self._furnish)])
        self._bookmarks = self._depth = 0
        self._has_section = False

    def _furnish(self, canvas: Any, _template: Any) -> None:
        stop_if_abandoned()
        right, top, width = self._size[0] - _MARGIN, self._size[1] - 40, self.room[0]
        title = fonts.clip(self._document.title, width * 0.4, 8, True)
        canvas.saveState()
        canvas.setFillColor(MUTED)
        canvas.setStrokeColor(RULE)
        canvas.setLineWidth(0.5)
        canvas.lines([(_MARGIN, top - 5, right, top - 5), (_MARGIN, 41, right, 41)])
        canvas.setFont(fonts.BOLD, 8)
        canvas.drawString(_MARGIN, top, title)
        canvas.setFont(fonts.REGULAR, 8)
        mark = self._document.draft_mark
        taken = max(fonts.width(title, 8, True), fonts.width(mark, 11, True))
        lines = fonts.wrap(self._document.subject, width - taken - 15, 8)[-3:]
        for number, line in enumerate(reversed(lines)):
            canvas.drawRightString(right, top + 9 * number, line)
        canvas.drawString(_MARGIN, 30, fonts.clip(self._document.footer, width - 75, 8))
        canvas.doForm(f"number{canvas.getPageNumber()}")
        if mark:
            canvas.setFont(fonts.BOLD, 11)
            canvas.setFillColor(ALERT)
            canvas.drawString(_MARGIN, top + 11, mark)
        canvas.restoreState()

    def _bookmark(self, text: str, level: int, above: float) -> None:
        self._bookmarks += 1
        self.canv.bookmarkPage(str(self._bookmarks), fit="XYZ", top=self.frame._y + above + 15)  # type: ignore[attr-defined]
        self.canv.addOutlineEntry(" ".join(text.split())[:200] or "-", str(self._bookmarks), level)

    def afterFlowable(self, flowable: Any) -> None:
        """Bookmarks headings, and under them drawings and the groups of tables."""
        if heading := getattr(flowable, "heading", None):
            self._depth = 1 + (heading.level > 1 and self._has_section)
            self._has_section |= heading.level == 1
            self._bookmark(heading.text, self._depth - 1, 15)
        elif isinstance(flowable, _Drawing | pdf_table.TableFlowable):
            for text, above in flowable.bookmarks():
                self._bookmark(text, self._depth, above)


def render(document: model.Document) -> bytes:
    with fonts.IN_USE:
        fonts.register()
        target = io.BytesIO()
        template = _Template(target, document)
        title = _text(document.title, 19, ACCENT, True, spaceAfter=8)
        template.build([title, *_story(document.printed, template.room)], canvasmaker=_NumberedCanvas)
        return target.getvalue()
