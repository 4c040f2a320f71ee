"""A script. Writes each sheet of FOLDER/workbook as lines of JSON, and prints the sheets' names."""

import json
import resource
import sys
from datetime import datetime, timedelta
from pathlib import Path

from python_calamine import CalamineWorkbook, SheetTypeEnum

_MOST_BYTES = 3 * 2**30


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime):
        return cell.isoformat(" ")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell).replace("\0", "").replace("\n", " ")


def _main(folder: Path) -> None:
    ceiling = resource.getrlimit(resource.RLIMIT_DATA)[1]
    if ceiling == resource.RLIM_INFINITY or ceiling > _MOST_BYTES:
        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, ceiling))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with (folder / "workbook").open("rb") as file:
        workbook = CalamineWorkbook.from_filelike(file)
    names = [each.name for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    for number, name in enumerate(names):
        rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        with (folder / str(number)).open("w") as sheet:
            sheet.writelines(json.dumps(list(map(_as_text, row))) + "\n" for row in rows)
    print(json.dumps(list(map(_as_text, names))))


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
