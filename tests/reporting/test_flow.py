"""Block flow diagrams."""

from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from airledger import types as t
from airledger_reporting.document import Box, Line
from airledger_reporting.drawings import flow_layout
from airledger_reporting.drawings.flow_layout import Node, Route
from support.helpers import pdf_pages


def _draw(edges):
    devices = {key: Node("Control device", key, ["A scrubber"]) for edge in edges for key in edge if key}
    route = Route(Node("Point", "P", []), "100%", [], False, devices, dict.fromkeys(edges, ""))
    (figure,) = flow_layout.draw(Node("Source", "S", []), [route], 684)
    return figure, [shape for shape in figure.shapes if isinstance(shape, Box)]


def _inside(box, x, y):
    return box.x + 0.01 < x < box.x + box.width - 0.01 and box.y + 0.01 < y < box.y + box.height - 0.01


@given(st.sets(st.sampled_from(list(combinations(["", *"ABCDE"], 2))), max_size=8))
def test_no_line_crosses_a_box_and_no_boxes_overlap(edges):
    figure, boxes = _draw(sorted(edges))
    assert len(boxes) == 2 + len({key for edge in edges for key in edge if key})
    for a, b in combinations(boxes, 2):
        assert a.x + a.width <= b.x or b.x + b.width <= a.x or a.y + a.height <= b.y or b.y + b.height <= a.y
    assert all(box.x + box.width <= figure.width and 0 <= box.y <= figure.height - box.height for box in boxes)
    for line in (shape for shape in figure.shapes if isinstance(shape, Line)):
        for (x1, y1), (x2, y2) in zip(line.points, line.points[1:], strict=False):
            spots = [(x1 + (x2 - x1) * step / 10, y1 + (y2 - y1) * step / 10) for step in range(11)]
            assert not any(_inside(box, *spot) for box in boxes for spot in spots)


def test_a_loop_is_named_and_not_drawn():
    figure, _ = _draw([("", "A"), ("A", "B"), ("B", "A")])
    assert any("loop" in getattr(shape, "text", "") for shape in figure.shapes)


def test_a_source_with_many_paths_runs_on_over_pages(local, rows):
    paths = [t.Path(source_id="K", point_id=f"P{number}", flow_pct=2.5) for number in range(40)]
    inventory = local.unstored([t.Source(source_id="K", process_unit="KILNS"), *paths])
    pages = pdf_pages(inventory.report("flow-diagram-by-process").render("pdf").data)
    assert "Process unit KILNS" in pages[0] and all("(continued)" in page for page in pages[1:])
    assert len(pages) > 3 and sum(page.count("2.5%") for page in pages) == 40
    assert [row["Point"] for row in rows(inventory, "flow-diagram")] == [f"P{number}" for number in range(40)]
