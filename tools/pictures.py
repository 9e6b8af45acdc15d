"""Remake the README's pictures: python -m tools.pictures

It needs LibreOffice, pdftoppm and chromium.
"""

import subprocess
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

import linkcalc
from tests.support.page import browser_page, served

DOCS = Path(__file__).resolve().parent.parent / "docs"


def picture(source: Path, resolution: int, width: float, height: float) -> None:
    """The top of the first page, cropped to its content."""
    folder = source.parent
    convert = ["soffice", "--headless", "--convert-to", "pdf", source.name]
    draw = ["pdftoppm", "-png", "-singlefile", "-r", str(resolution), f"{source.stem}.pdf", "page"]
    for command in (convert, draw):
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    page = Image.open(folder / "page.png").convert("RGB")
    page = page.crop((0, 0, int(page.width * width), int(page.height * height)))
    content = ImageOps.expand(page.crop(ImageOps.invert(page).getbbox()), 12, "white")
    content.quantize(128).save(DOCS / f"{source.stem}.png", optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        study = linkcalc.load("sfcg38-1-rstt")
        study.save(Path(scratch, "workbook.xlsx"))
        study.run().save(Path(scratch, "table.docx"))
        with served(scratch) as address, browser_page() as page:
            page.goto(f"{address}#budget/study%2Fsfcg38-1-rstt")
            page.locator(".waterfall").wait_for()
            page.screenshot(path=DOCS / "page.png")
        picture(Path(scratch, "workbook.xlsx"), 170, 0.569, 0.456)
        picture(Path(scratch, "table.docx"), 100, 1, 0.485)
