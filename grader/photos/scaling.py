"""Turn a picture or a page of a PDF into an upright JPEG of bounded size."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from grader.errors import GraderError

if TYPE_CHECKING:
    from PIL.Image import Image

MAX_PIXELS = 70_000_000  # of what is handed in; a phone's 64 megapixels fit
LONGEST_SIDE = 1600  # pixels, of what is kept; pencil on a whole page can still be read
_QUALITY = 75
# Pillow knows many more, some of which start other programs.
_FORMATS = ("JPEG", "PNG", "HEIF", "WEBP", "GIF", "BMP", "TIFF", "AVIF")
_DAMAGED = "It is damaged, or of a kind that cannot be shown; save it as JPEG, PNG or PDF."
_PDFIUM = threading.Lock()  # it may not be used by two threads at once


@dataclass(frozen=True)
class Jpeg:
    __pydantic_config__ = {"ser_json_bytes": "base64", "val_json_bytes": "base64"}  # noqa: RUF012

    data: bytes
    width: int
    height: int


def scaled(picture: bytes, side: int = LONGEST_SIDE) -> Jpeg:
    """Nothing but the pixels is kept: a photo also records where it was taken."""
    from pi_heif import register_heif_opener
    from PIL import Image, ImageFile, ImageOps

    ImageFile.LOAD_TRUNCATED_IMAGES = False  # importing WeasyPrint turns it on
    register_heif_opener()
    with _plain_errors(), warnings.catch_warnings(action="ignore"):
        try:
            image = Image.open(io.BytesIO(picture), formats=_FORMATS)
        except Image.DecompressionBombError:
            raise _too_large() from None
        if image.width * image.height > MAX_PIXELS:  # known from the header alone
            raise _too_large()
        image.draft(None, (side, side))  # a JPEG can be unpacked at a smaller size
        small = _on_white(image)
        small.thumbnail((side, side))
        return _as_jpeg(ImageOps.exif_transpose(small))


def page_count(pdf: bytes) -> int:
    with _opened(pdf) as document:
        return len(document)


def scaled_page(pdf: bytes, index: int) -> Jpeg:
    from pypdfium2.raw import FPDF_PAGEOBJ_IMAGE

    with _opened(pdf) as document:
        page = document[index]
        sizes = (image.get_px_size() for image in page.get_objects([FPDF_PAGEOBJ_IMAGE]))
        if sum(width * height for width, height in sizes) > MAX_PIXELS:
            raise _too_large()
        # The size is rounded up, so aim just under it.
        bitmap = page.render(scale=(LONGEST_SIDE - 0.5) / max(page.get_size()))
        try:
            return _as_jpeg(bitmap.to_pil())
        finally:
            bitmap.close()


@contextmanager
def _opened(pdf: bytes) -> Iterator[Any]:
    from pypdfium2 import PdfDocument

    damaged = "It is damaged or has a password; save it again as a PDF without one."
    with _PDFIUM, _plain_errors(damaged):
        document = PdfDocument(pdf)
        try:
            yield document
        finally:
            document.close()


def _on_white(image: "Image") -> "Image":
    """In ordinary colours. A tablet draws black on nothing, which would become black on black."""
    if image.mode.startswith("I;16"):
        image = image.point(lambda grey: grey / 256)
    if not image.has_transparency_data:
        return image if image.mode == "RGB" else image.convert("RGB")
    from PIL.Image import new

    ink, paper = image.convert("RGBA"), new("RGB", image.size, "white")
    paper.paste(ink, mask=ink)
    paper.info["exif"] = image.getexif().tobytes()
    return paper


def _as_jpeg(image: "Image") -> Jpeg:
    output, plain = io.BytesIO(), image.convert("RGB")
    plain.info.clear()
    plain.save(output, "JPEG", quality=_QUALITY)
    return Jpeg(output.getvalue(), *image.size)


def _too_large() -> GraderError:
    return GraderError(
        f"It has more than the limit of {MAX_PIXELS // 10**6} megapixels; make it smaller."
    )


@contextmanager
def _plain_errors(message: str = _DAMAGED) -> Iterator[None]:
    try:
        yield
    except GraderError:
        raise
    except Exception as error:  # each decoder has errors of its own
        raise GraderError(message) from error
