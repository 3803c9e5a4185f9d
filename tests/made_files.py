"""Small files of each binary and device format, made from the reference intervals."""

import io
import struct
import zipfile

import numpy as np
from helpers import RR

SUBJECT = "Testname"
TIMES = np.cumsum(RR) / 1000


def fit(intervals=RR, pause_at=None):
    from fitdecode.utils import compute_crc

    body = struct.pack("<BBBHB3B", 0x40, 0, 0, 78, 1, 0, 4, 0x84) + struct.pack(
        "<BBBHB3B", 0x41, 0, 0, 20, 1, 253, 4, 0x86
    )
    clock = 1_000_000_000.0
    for index in range(0, len(intervals), 2):
        clock += 120 * (index == pause_at)
        body += struct.pack("<BI", 1, int(clock)) + struct.pack("<B2H", 0, *intervals[index : index + 2])
        clock += sum(intervals[index : index + 2]) / 1000
    body += struct.pack("<BI", 1, int(clock))
    content = struct.pack("<BBHI4s", 12, 16, 2000, len(body), b".FIT") + body
    return content + struct.pack("<H", compute_crc(content))


def hrm(interval=238):
    lines = [
        "[Params]",
        "Version=106",
        "Date=20240304",
        "StartTime=08:50:31.0",
        f"Interval={interval}",
        "",
        "[Note]",
        SUBJECT,
    ]
    return "\r\n".join([*lines, "[IntTimes]", "00:00:10.0\t83\t38", "0\t0\t0", "[HRData]", *map(str, RR)]).encode()


def sml():
    data = " ".join(map(str, RR))
    return (
        f'<?xml version="1.0"?><sml xmlns="urn:x"><DeviceLog><R-R><Data>{data}</Data></R-R></DeviceLog></sml>'.encode()
    )


def empatica():
    beats = [f"{t + 20 * (index >= 30):.6f},{v / 1000:.6f}" for index, (t, v) in enumerate(zip(TIMES, RR))]
    return {
        "IBI.csv": "\n".join(["1680686620.000000, IBI", *beats]),
        "TEMP.csv": "\n".join(["1680686620.000000", "4.000000", *(f"{30 + i / 400:.4f}" for i in range(240))]),
        "HR.csv": "1680686630.000000\n1.000000\n70.0\n71.0\n",
        "tags.csv": "1680686630.79\n",
        "info.txt": "Files in this archive.",
    }


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def nova(signal, rows):
    preamble = [
        "NOVAScope : 1.0",
        "Serial number : 0",
        "Hardware config : Basic",
        "",
        "Measurement;Age(yrs);Patient",
        f"x;30;{SUBJECT}",
        "",
    ]
    return "\r\n".join([*preamble, f"Time(sec);{signal};Marker;Region;", *rows])


def beatscope():
    lines = ["BeatScope Easy - v02.10", "", "Identification;Age (yrs);Born", f"{SUBJECT};30;01-02-1970", ""]
    lines.append("Time (s);Systolic Pressure (mmHg);Diastolic Pressure (mmHg);Pulse Interval (ms);Markers;")
    for index, (t, v) in enumerate(zip(TIMES, RR)):
        pressures = "0;0" if index < 2 else "125;75" if 10 <= index < 14 else f"{110 + index};{70 + index % 3}"
        lines.append(f"20:55:{t - v / 1000:06.3f};{pressures};{v};{'Marker key' * (index == 20)};".replace(".", ","))
    return "\r\n".join(lines).encode()


def workbook(suffix, sheets):
    content = io.BytesIO()
    if suffix == "xls":
        import xlwt

        book = xlwt.Workbook()
        for title, rows in sheets.items():
            sheet = book.add_sheet(title)
            for (row, column), value in np.ndenumerate(np.array(rows, object)):
                sheet.write(row, column, value)
        book.save(content)
    else:
        import pandas

        with pandas.ExcelWriter(content, engine={"xlsx": "openpyxl", "ods": "odf"}[suffix]) as writer:
            for title, rows in sheets.items():
                pandas.DataFrame(rows).to_excel(writer, sheet_name=title, header=False, index=False)
    return content.getvalue()


def annotations(folder):
    """Written by the wfdb package: a rhythm mark, a noise mark, one ectopic beat and a dropout."""
    import wfdb

    samples = np.cumsum([100, *RR]) + 90_000 * (np.arange(41) > 30)
    marks = sorted(
        [*((s, "V" if i == 10 else "N", "") for i, s in enumerate(samples)), (5000, "+", "(AFIB"), (7000, "~", "")]
    )
    sample, symbol, note = zip(*marks)
    wfdb.wrann("rec", "atr", np.array(sample), list(symbol), aux_note=list(note), write_dir=str(folder))
    (folder / "rec.hea").write_text(f"rec 0 1000 0\n# {SUBJECT}\n")
    return folder / "rec.atr"


def waves(rate=250):
    """Simulated ECG, pressure and breathing: the reference beats three times over, 120/80 mmHg, a breath in 4 s."""
    beats = 1 + np.cumsum([0, *RR * 3]) / 1000
    time = np.arange(100 * rate) / rate

    def bumps(delay, width):
        return np.exp(-(((time - beats[:, None] - delay) / width) ** 2)).sum(axis=0)

    ecg = 1.2 * bumps(0, 0.012) + 0.25 * bumps(0.25, 0.04) + np.random.default_rng(0).normal(0, 0.005, len(time))
    return {"ECG II": ecg, "ABP": 80 + 40 * bumps(0.25, 0.07) + 8 * bumps(0.48, 0.05), "Resp": np.sin(np.pi * time / 2)}


def edf(signals=None):
    import edfio

    parts = [
        edfio.EdfSignal(values, 250, label=name, physical_dimension="mmHg" * (name == "ABP"))
        for name, values in (signals or waves()).items()
    ]
    edfio.Edf(parts, patient=edfio.Patient(name=SUBJECT), annotations=[edfio.EdfAnnotation(10, 20, "tilt")]).write(
        content := io.BytesIO()
    )
    return content.getvalue()
