"""Which options each command takes, on the command line and in Python alike."""

from dynplot.core.options.analysis import Analysis, Batching, Columns, Comparing, Leading, Phasing, Simulating
from dynplot.core.options.cleaning import Cleaning
from dynplot.core.options.declaring import declared
from dynplot.core.options.picture import Arrangement, Filming, Look, Marking, Printing, Running, Writing
from dynplot.core.options.reading import Excerpt, Pairing, Reading
from dynplot.core.options.settings import Saving

READ = (*declared(Reading), *declared(Cleaning), *declared(Excerpt), *declared(Saving))
FOR_ARRAYS = declared(Reading, "time", "unit", "rate", "flags", "signal", "mains")
SCENE = (*declared(Arrangement), *declared(Analysis), *declared(Leading), *declared(Phasing), *declared(Look))
WRITE = (*declared(Writing), *declared(Printing), *declared(Running))

PAIRING = declared(Pairing)

DELAYS = (*declared(Leading), *READ)
METHODS = (*declared(Analysis), *declared(Columns), *declared(Phasing), *READ)
MEASURE = (*PAIRING, *METHODS)
INSPECT = (*declared(Leading), *MEASURE)
FIGURE = (
    *declared(Marking),
    *declared(Analysis, "window", "lag", "ddof", "normalize"),
    *declared(Phasing),
    *declared(Printing),
    *declared(Look, "theme"),
    *PAIRING,
    *READ,
)
FILMING = declared(Filming)
PRESET = (*SCENE, *FILMING, *PAIRING, *READ)
RENDER = (*SCENE, *FILMING, *PAIRING, *WRITE, *READ)
DEMO = (
    *declared(Simulating, "seed"),
    *SCENE,
    *WRITE,
    *declared(Reading, "channels"),
    *declared(Cleaning),
    *declared(Excerpt, "start", "end", "events", "epoch", "origin"),
    *declared(Saving),
)
BATCH = (
    *SCENE,
    *declared(Batching),
    *declared(Columns),
    *declared(Writing, "quality", "max_size"),
    *declared(Running),
    *READ,
)
COMPARE = (
    *declared(Analysis, "lag", "ddof", "normalize"),
    *declared(Columns),
    *declared(Phasing),
    *declared(Comparing),
    *declared(Look, "theme"),
    *declared(Running),
    *READ,
)
TEACH = (
    *declared(Simulating, "seed"),
    *declared(Look),
    *declared(Writing, "quality"),
    *declared(Running, "progress"),
    *READ,
)
OPEN = (*SCENE, *FILMING, *PAIRING, *declared(Writing, "quality", "max_size"), *declared(Columns), *READ)
