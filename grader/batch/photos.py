"""Students' pictures in the output folder's memory, so that marking needs no input files."""

from collections.abc import Collection, Sequence

from grader.batch.folder import Folder
from grader.intake.photos import Photo, Photos
from grader.photos.scaling import Jpeg


def keep_photos(folder: Folder, key: str, photos: Photos) -> None:
    """`key` is that of the student's automatic marks."""
    for digest, jpeg in photos.jpegs.items():
        folder.keep(f"photos/{key}.{digest}", Jpeg, jpeg)


def recall_photos(folder: Folder, key: str, found: Sequence[Photo]) -> Photos:
    kept = {p.digest: folder.recall(f"photos/{key}.{p.digest}", Jpeg) for p in found}
    return Photos(tuple(found), {digest: jpeg for digest, jpeg in kept.items() if jpeg})


def forget_other_photos(folder: Folder, keys: Collection[str]) -> None:
    names = (path.stem for path in (folder.memory / "photos").glob("*"))
    folder.forget_all_but("photos", {name for name in names if name.partition(".")[0] in keys})
