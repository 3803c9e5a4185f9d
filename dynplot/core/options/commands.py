"""Which options each command takes, on the command line and in Python alike."""

from dynplot.core.options.analysis import Analysis, Batching, Columns, Comparing, Leading, Phasing, Simulating
from dynplot.core.options.cleaning import Cleaning
from dynplot.core.options.declaring import declared
from dynplot.core.options.picture import Arrangement, Filming, Look, Marking, Printing, Running, Writing
from dynplot.core.options.reading import Excerpt, Grouping, Reading
from dynplot.core.options.settings import Saving

READ = (*declared(Reading), *declared(Cleaning), *declared(Excerpt), *declared(Saving))
FOR_ARRAYS = declared(Reading, "time", "unit", "rate", "flags", "signal", "mains")
SCENE = (*declared(Arrangement), *declared(Analysis), *declared(Leading), *declared(Phasing), *declared(Look))
WRITE = (*declared(Writing), *declared(Printing), *declared(Running))

GROUPING = declared(Grouping)

DELAYS = (*declared(Leading), *GROUPING, *READ)
MEASURE = (*GROUPING, *declared(Analysis), *declared(Columns), *declared(Phasing), *READ)
INSPECT = (*declared(Leading), *MEASURE)
FIGURE = (
    *declared(Marking),
    *declared(Analysis, "window", "lag", "ddof", "normalize"),
    *declared(Phasing),
    *declared(Printing),
    *declared(Look, "theme"),
    *GROUPING,
    *READ,
)
FILMING = declared(Filming)
PRESET = (*SCENE, *FILMING, *GROUPING, *READ)
RENDER = (*SCENE, *FILMING, *GROUPING, *WRITE, *READ)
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
OPEN = (*SCENE, *FILMING, *GROUPING, *declared(Writing, "quality", "max_size"), *declared(Columns), *READ)
