"""The values that the papers print, which stand only in the files of `reproduce`."""

from tasks.tools.reproduce.paper import paper_named


def printed(paper, item, line, col=""):
    cells = (cell for table in paper_named(paper).tables for cell in table.cells())
    (cell,) = (cell for cell in cells if cell[:3] == (item, line, col))
    return cell
