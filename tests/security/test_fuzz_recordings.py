"""A damaged recording is read, or refused with a reason. Nothing else comes out of the reader."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from detection import DetectionError
from detection.recordings import read_recording
from tests.detection.recordings.made_up import samples
from tests.security.fuzzing import garbled, tries

PIECES = b', ; \t " . - : e9 e999 nan inf 0 99999999999999999999 T Z +25:00 \xef\xbb\xbf \x00'.split(b" ")
PIECES += [b" ", b"\n", b"\r", b"9" * 400]


def table(head, row, scale=1.0):
    rows = (
        row.format(*(acc * scale).round(3), n=n, s=n / 50, ms=20 * n) for n, acc in enumerate(samples(110))
    )
    return "\n".join([*head, *rows, ""]).encode()


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as writer:
        for name, content in files.items():
            writer.writestr(zipfile.ZipInfo(name), content, compression)
    return archive.getvalue()


def workbook_parts():
    book = openpyxl.Workbook()
    for n, acc in enumerate(samples(110)):
        book.active.append([n / 50, *acc] if n else ["time (s)", *"xyz"])
    book.save(file := io.BytesIO())
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    return parts | {"docProps/core.xml": b"<coreProperties/>"}  # It held the time of this run.


PLAIN = table(["time (s),x,y,z"], "{s},{},{},{}")
SFU = [
    f"{place} {what} {axis}{unit}"
    for place in ("waist", "sternum", "r.thigh")
    for what, unit in (("Acceleration", " (m/s^2)"), ("Angular Velocity", " (rad/s)"))
    for axis in "XYZ"
]
FILES = {
    "plain.csv": PLAIN,
    "epoch.csv": table(["timestamp;ax;ay;az;gx;gy;gz"], "178000000{ms:04};{};{};{};0;1;2", 9.81),
    "iso.csv": table(["time,x,y,z"], "2026-03-01T09:30:{s:06.3f}+01:00,{},{},{}"),
    "clock.txt": table(
        ["Date\tTime\tX (mg)\tY (mg)\tZ (mg)"], "21/03/2026\t09:30:{s:06.3f}\t{}\t{}\t{}", 1000
    ),
    "actigraph.csv": table(
        [
            "--- Data File Created By ActiGraph GT3X+ at 50 Hz ---",
            "Epoch Period (hh:mm:ss) 00:00:00",
            "X,Y,Z",
        ],
        "{},{},{}",
    ),
    "geneactiv.csv": table(
        ["Device Type,GENEActiv", "Measurement Frequency,50.0 Hz"],
        "2026-03-01 09:30:{s:06.3f},{},{},{},0,0,21",
    ),
    "F01_SA01_R01.txt": table([], "{0},{1},{2},1,2,3,{0},{1},{2};", 256),
    "S01_D3_A001_T01_A.dat": table([], "{},{},{}", 4096),
    "umafall.csv": table(
        ["% 2; WAIST", "% TimeStamp; Sample No; X-Axis; Y-Axis; Z-Axis; Sensor Type; Sensor ID;"],
        "{ms};{n};{};{};{};0;2",
    ),
    "weda.csv": table(["accel_time_list,accel_x_list,accel_y_list,accel_z_list"], "{s},{},{},{}", 9.81),
    "sfu.csv": table([",".join(["Time", *SFU])], "{ms}000" + ",{0},{1},{2}" * 6, 9.81),
    "packed.csv.gz": gzip.compress(PLAIN, mtime=0),
    "deflated.zip": zipped({"a.csv": PLAIN}),
    "lzma.zip": zipped({"a.csv": PLAIN}, zipfile.ZIP_LZMA),
}
LOGGED = table(["time,seconds_elapsed,z,y,x"], "178000000{ms:04}000000,{s},{},{},{}", 4.9)
BUNDLES = {
    "logger.zip": {f"{name}.csv": LOGGED for name in ("Accelerometer", "Gravity", "Gyroscope")}
    | {"Metadata.csv": b"platform,standardisation\nios,false\n"},
    "book.xlsx": workbook_parts(),
}


def read_or_refuse(path, content):
    path.write_bytes(content)
    try:
        recording = read_recording(path)
    except DetectionError as error:
        assert str(error).startswith(f"{path}: ")
    else:
        assert recording.acc_g.shape[1] == 3 and not np.isinf(recording.acc_g).any()
        assert 0 < recording.rate_hz < np.inf


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_file(tmp_path, name):
    path, content = tmp_path / name, FILES[name]
    path.write_bytes(content)
    assert len(read_recording(path).acc_g) > 100

    @tries(8)
    @given(
        garbled(content, PIECES)
        | garbled(content[:150], PIECES).map(lambda head: head + content[150:])
        | garbled(content[-80:], PIECES).map(lambda tail: content[:-80] + tail)
    )
    def fuzz(damaged):
        read_or_refuse(path, damaged)

    fuzz()


@pytest.mark.parametrize("name", BUNDLES)
def test_a_damaged_member_of_a_sound_archive(tmp_path, name):
    path, members = tmp_path / name, BUNDLES[name]
    path.write_bytes(zipped(members))
    assert len(read_recording(path).acc_g) > 100

    @tries(8)
    @given(st.sampled_from(list(members)), st.data())
    def fuzz(member, data):
        read_or_refuse(path, zipped(members | {member: data.draw(garbled(members[member], PIECES))}))

    fuzz()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (FILES["lzma.zip"][:50] + bytes(20) + FILES["lzma.zip"][70:], "archive is damaged"),
        (FILES["deflated.zip"].replace(b"\x14\0\0\0\x08\0", b"\x14\0\0\0\x09\0"), "Unpack it first"),
        (
            zipped(BUNDLES["book.xlsx"] | {"[Content_Types].xml": b'<Types><Default a="b"/></Types>'}),
            "no readable",
        ),
    ],
    ids=["damaged LZMA", "Deflate64", "unknown attribute"],
)
def test_what_longer_runs_have_found(tmp_path, content, words):
    (path := tmp_path / "archive").write_bytes(content)
    with pytest.raises(DetectionError, match=words):
        read_recording(path)
