"""A script. Writes each sheet of FOLDER/workbook as lines of JSON, and prints the sheets' names."""

import io
import json
import re
import resource
import sys
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

from python_calamine import CalamineWorkbook, SheetTypeEnum

_MOST_BYTES = 3 * 2**30
_ZERO = re.compile(
    rb"<c(?P<place> [^<>]*)><f[^<>]*(?:/>|>(?P<formula>[^<]*)</f>)(?:<v>0?</v>|<v ?/>)?</c>"
)


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime):
        return cell.isoformat(" ")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell).replace("\0", "").replace("\n", " ")


def _without_false_results(content: bytes) -> bytes:
    """Programs that write a formula cannot work it out, and put 0 for its result.

    ZENTRA Utility writes every missing reading so, as the formula #N/A.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as old:
        if "xl/workbook.xml" not in old.namelist():
            return content
        awaits_calculation = b"fullCalcOnLoad" in old.read("xl/workbook.xml")

        def as_word(cell: re.Match[bytes]) -> bytes:
            is_missing = re.fullmatch(rb"=?(#.*|NA\(\))", cell["formula"] or b"")
            if not (is_missing or awaits_calculation):
                return cell[0]
            word = b"#N/A" if is_missing else b"a formula that was never calculated"
            place = re.sub(rb' t="\w+"', b"", cell["place"])
            return b'<c%s t="inlineStr"><is><t>%s</t></is></c>' % (place, word)

        with zipfile.ZipFile(copy := io.BytesIO(), "w") as new:
            for name in old.namelist():
                part, is_sheet = old.read(name), name.startswith("xl/worksheets/")
                new.writestr(name, _ZERO.sub(as_word, part) if is_sheet and b"<f" in part else part)
    return copy.getvalue()


def _main(folder: Path) -> None:
    ceiling = resource.getrlimit(resource.RLIMIT_DATA)[1]
    if ceiling == resource.RLIM_INFINITY or ceiling > _MOST_BYTES:
        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, ceiling))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    content = (folder / "workbook").read_bytes()
    if content.startswith(b"PK"):
        content = _without_false_results(content)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = [each.name for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    for number, name in enumerate(names):
        rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        with (folder / str(number)).open("w") as sheet:
            sheet.writelines(json.dumps(list(map(_as_text, row))) + "\n" for row in rows)
    print(json.dumps(list(map(_as_text, names))))


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
