"""How much a student or a class may hand in. Those of one spreadsheet are in `sheets.limits`."""

from grader.sheets.limits import MB

MAX_FILE_BYTES = 100 * MB  # any file but a zip on disk, which is never read whole
MAX_ARCHIVE_BYTES = 400 * MB  # an uploaded zip or a zip inside a zip, unpacked
MAX_CLASS_BYTES = 2000 * MB  # a zip on disk, unpacked; a larger one may still unpack to...
MAX_CLASS_RATIO = 20  # ...this many times its own size
MAX_ARCHIVE_DEPTH = 4
MAX_ARCHIVE_FILES = 50_000
MAX_PHOTOS = 40  # pictures and pages of one student
MAX_ANSWER_CHARS = 10_000
MAX_NAME_CHARS = 200  # a student's id or name
