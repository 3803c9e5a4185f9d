"""WAV, as sound cards and small amplifiers record an ECG."""

import io

from dynplot.core.errors import InputError, library_errors
from dynplot.core.messages import Message
from dynplot.data.readers.format import Format, Input
from dynplot.data.signals.stages import Raw
from dynplot.data.signals.waves import InMemory, Wave


def _read(source: Input) -> Raw:
    from scipy.io import wavfile

    said: list[Message] = []
    with library_errors("WAV file, or a compressed one", said):
        rate, samples = wavfile.read(io.BytesIO(source.file.content))
    if not samples.size or not (rate := source.options.rate or rate) > 0:
        raise InputError("is a WAV file with no samples. Export it again")
    tracks = enumerate(samples.reshape(len(samples), -1).T, 1)
    waves = tuple(Wave(f"track {number}", number, "", rate, len(track), InMemory(track)) for number, track in tracks)
    return Raw(format="wav", waves=waves, messages=tuple(each for each in said if "not understood" not in each.text))


WAV = Format(_read, lambda file: file.head[:4] in (b"RIFF", b"RIFX", b"RF64") and file.head[8:12] == b"WAVE", (".wav",))
