"""Which options each command takes, on the command line and in Python alike."""

from dynplot.options.analysis import Analysis, Columns, Leading, Simulating
from dynplot.options.cleaning import Cleaning
from dynplot.options.declaring import declared
from dynplot.options.picture import Arrangement, Look, Running, Writing
from dynplot.options.reading import Excerpt, Reading

READ = (*declared(Reading), *declared(Cleaning), *declared(Excerpt))
FOR_ARRAYS = declared(Reading, "time", "unit", "rate", "flags", "signal")
SCENE = (*declared(Arrangement), *declared(Analysis), *declared(Leading), *declared(Look))
WRITE = (*declared(Writing), *declared(Running))

INSPECT = (*declared(Leading), *READ)
MEASURE = (*declared(Analysis), *declared(Columns), *READ)
PRESET = (*SCENE, *READ)
RENDER = (*SCENE, *WRITE, *READ)
DEMO = (
    *declared(Simulating, "seed"),
    *SCENE,
    *WRITE,
    *declared(Reading, "channels"),
    *declared(Cleaning),
    *declared(Excerpt),
)
BATCH = (*SCENE, *declared(Columns), *declared(Writing, "quality"), *declared(Running), *READ)
COMPARE = (
    *declared(Analysis, "lag", "ddof", "normalize"),
    *declared(Columns),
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
