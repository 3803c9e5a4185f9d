"""The formats, in the order in which they are asked whether they recognise a file. Importing this loads none.

Each name leads to a `Format` in a module of this package.
"""

FORMATS = {
    "brainvision": "eeg.BRAINVISION",
    "eeglab": "eeg.EEGLAB",
    "wfdb": "physionet.ANNOTATED",
    "wfdb-waveform": "physionet.WAVEFORM",
    "folder": "folders.FOLDER",
    "gzip": "archives.GZIP",
    "edf": "edf.EDF",
    "ishne": "ishne.ISHNE",
    "acq": "biopac.ACQ",
    "xdf": "xdf.XDF",
    "fit": "fit.FIT",
    "fif": "eeg.FIF",
    "wav": "wav.WAV",
    "siemens": "siemens.PMU",
    "apple-health": "apple_health.APPLE_HEALTH",
    "foreign": "foreign.FOREIGN",
    "mat": "arrays.MAT",
    "npy": "arrays.NPY",
    "workbook": "workbooks.WORKBOOK",
    "zip": "archives.ZIP",
    "bids": "bids.PHYSIO",
    "opensignals": "opensignals.OPENSIGNALS",
    "acqknowledge": "acqknowledge.ACQKNOWLEDGE",
    "labchart": "labchart.LABCHART",
    "apple-watch": "apple.APPLE_WATCH",
    "polar-hrm": "polar.HRM",
    "suunto": "suunto.SUUNTO",
    "empatica-e4": "empatica.E4",
    "table": "text.TEXT",
}
FILE_FORMATS = tuple(name for name in FORMATS if name not in ("folder", "foreign", "gzip"))
