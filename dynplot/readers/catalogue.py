"""The formats, in the order in which they are asked whether they recognise a file. Importing this loads none.

Each name leads to a `Format` in a module of this package.
"""

FORMATS = {
    "wfdb": "physionet.ANNOTATED",
    "wfdb-waveform": "physionet.WAVEFORM",
    "folder": "folders.FOLDER",
    "edf": "edf.EDF",
    "fit": "fit.FIT",
    "workbook": "table.WORKBOOK",
    "zip": "archives.ZIP",
    "polar-hrm": "polar.HRM",
    "suunto": "suunto.SUUNTO",
    "empatica-e4": "empatica.E4",
    "table": "table.TEXT",
}
FILE_FORMATS = tuple(name for name in FORMATS if name != "folder")
