"""A voice over a reel: the user's own recording, or its captions spoken."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dynplot.core.errors import InputError, warn
from dynplot.film.staging.reel import Reel
from dynplot.media.export.sound import Soundtrack, Voice
from dynplot.media.export.subtitles import Cue
from dynplot.media.footage.voice import voice_length
from dynplot.media.speech import Speaker, is_piper

_UNNOTICED_S = 0.25


def cues_within(reel: Reel) -> list[Cue]:
    """Those that the film lasts long enough to show, and no further than it lasts."""
    cues = [cue for cue in reel.cues() if cue.text.strip()]
    shown = [cue._replace(end=min(cue.end, reel.duration)) for cue in cues if cue.start < reel.duration]
    if late := len(cues) - len(shown):
        warn(f"the film ends at {reel.duration:.1f} s, before {late} of its captions. --duration lengthens it")
    return shown


@contextmanager
def voiced(reel: Reel, voice: Path | None) -> Iterator[tuple[Reel, Soundtrack]]:
    """The reel, which may wait for the voice, and the voice's track. That lasts as long as the block."""
    if voice is None:
        yield reel, Soundtrack()
    elif not is_piper(voice):
        if (length := voice_length(voice)) > reel.duration + _UNNOTICED_S:
            warn(
                f"{voice.name} lasts {length:.1f} s and the film {reel.duration:.1f} s, so the voice is cut off. "
                "--duration or --hold lengthens the film"
            )
        yield reel, Soundtrack(voices=(Voice(voice, 0.0),))
    else:
        if not reel.cues():
            raise InputError(
                "a Piper voice speaks the captions, and this film has none: tell a story, or give --captions"
            )
        speaker = Speaker(voice)
        reel = reel.waiting_for(speaker.seconds)
        with tempfile.TemporaryDirectory(prefix="dynplot-") as folder:
            taken = {round(each.at, 3) for each in reel.soundtrack().voices}
            cues = [cue for cue in cues_within(reel) if round(cue.start, 3) not in taken]
            speaker.write(cues, reel.duration, track := Path(folder) / "speech.wav")
            yield reel, Soundtrack(voices=(Voice(track, 0.0),))
