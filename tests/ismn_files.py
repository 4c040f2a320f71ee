"""Small made-up files in ISMN's layouts."""

import io
import zipfile
from datetime import UTC, datetime, timedelta


def stm(
    values,
    *,
    variable="sm",
    depth=0.05,
    depth_to=None,
    sensor="Probe",
    station="A1",
    position="33.9 102.1",
    flags="G",
    start="2020-06-01T00:00",
    minutes=60,
    download="20200101_20201231",
):
    """{name: content} of one series. A value of None leaves its row out."""
    bottom = depth if depth_to is None else depth_to
    first = datetime.fromisoformat(start).replace(tzinfo=UTC)
    flags = [flags] * len(values) if isinstance(flags, str) else flags
    lines = [f"NET NET {station} {position} 3400.0 {depth:.2f} {bottom:.2f} {sensor}"]
    for step, (value, flag) in enumerate(zip(values, flags, strict=True)):
        if value is not None:
            time = first + timedelta(minutes=minutes * step)
            lines.append(f"{time:%Y/%m/%d %H:%M} {value} {flag} M")
    name = f"NET_NET_{station}_{variable}_{depth:.6f}_{bottom:.6f}_{sensor}_{download}.stm"
    return {name: "\n".join(lines) + "\n"}


def layer(depth, moisture, celsius, *, moisture_flags="G", **shared):
    return stm(moisture, depth=depth, flags=moisture_flags, **shared) | stm(
        celsius, variable="ts", depth=depth, **shared
    )


def static(*layers, station="A1"):
    """Each layer is (from, to, clay in per cent, source)."""
    lines = [
        "quantity_name;unit;depth_from[m];depth_to[m];value;description;quantity_source_name;x"
    ]
    lines += [
        f'clay fraction;% weight;{a};{b};{clay};;{source};30"' for a, b, clay, source in layers
    ]
    return {f"NET_NET_{station}_static_variables.csv": "\n".join(lines) + "\n"}


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def write(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
