"""How much a file may hold. Each limit is well above what a class brings."""

MB = 1024 * 1024

MAX_FILE_BYTES = 100 * MB  # any file but a zip on disk, which is never read whole
MAX_UNPACKED_BYTES = 400 * MB  # a workbook, an uploaded zip, or a zip inside a zip
MAX_CLASS_BYTES = 2000 * MB  # a zip on disk, unpacked; a larger one may still unpack to...
MAX_CLASS_RATIO = 20  # ...this many times its own size
MAX_WORKBOOK_RATIO = 100  # of a workbook past MAX_FILE_BYTES unpacked; real ones reach about 10
MAX_ARCHIVE_DEPTH = 4
MAX_ARCHIVE_FILES = 50_000
MAX_SHEETS = 200
MAX_ROWS = 1_048_576  # as in Excel
MAX_CELLS = 5_000_000  # in one file
MAX_SPAN_CELLS = 20_000_000  # the same, counting the empty cells from A1 to the last
MAX_ANSWER_CHARS = 10_000
MAX_NAME_CHARS = 200  # a student's id or name

# A few cells this far beyond everything else are a slip of the keyboard, and are left out.
STRAY_ROW_GAP = 10_000
STRAY_COLUMN_GAP = 200
MAX_STRAY_CELLS = 100
