"""What a person does to the beats on the page, as changes to the settings."""

import dataclasses

import numpy as np

from dynplot.apps.explorer.requests import Edit
from dynplot.core.errors import InputError
from dynplot.core.options.settings import Settings
from dynplot.data.recordings.contents import Contents
from dynplot.data.recordings.mending import mended
from dynplot.data.recordings.spans import with_rows

_SAME_BEAT_S = 1e-3


def edited(settings: Settings, contents: Contents, unmended: Contents, edit: Edit) -> Settings:
    """An edit that would do nothing now is refused, or it would lie in wait until the beats around it change."""
    if edit.rows:
        rows = np.zeros(len(contents), bool)
        for first, last in edit.rows:
            rows[max(first, 0) : last + 1] = True
        exclude = with_rows(contents, settings.exclude, rows, included=edit.verdict == "exclude")
        keep = with_rows(contents, settings.keep, rows, included=edit.verdict == "keep")
        return dataclasses.replace(settings, exclude=exclude, keep=keep)
    if contents.ibi is None or not contents.has_time:
        raise InputError("beats can be added and removed only where there are heartbeat intervals")
    if edit.remove is not None:
        settings = _checked(settings, _without(settings, contents, contents.clock.stored(edit.remove)), unmended)
    if edit.add is not None:
        moment = round(max(0.0, contents.clock.stored(edit.add)), 4)
        settings = _checked(settings, dataclasses.replace(settings, add_beat=(*settings.add_beat, moment)), unmended)
    return settings


def _checked(before: Settings, after: Settings, unmended: Contents) -> Settings:
    old, new = (mended(unmended, list(each.add_beat), list(each.remove_beat)) for each in (before, after))
    if len(after.add_beat) > len(before.add_beat) and len(new.added) <= len(old.added):
        raise InputError("no beat is added: there is one there already, or it lies outside the recording")
    if len(after.remove_beat) > len(before.remove_beat) and len(new.removed) <= len(old.removed):
        raise InputError("there is no beat to remove there")
    return after


def _without(settings: Settings, contents: Contents, moment: float) -> Settings:
    """A beat that was added by hand is simply added no more."""
    if any(abs(moment - added) < _SAME_BEAT_S for added in contents.added):
        asked = min(settings.add_beat, key=lambda each: abs(each - moment))
        return dataclasses.replace(settings, add_beat=tuple(each for each in settings.add_beat if each != asked))
    return dataclasses.replace(settings, remove_beat=(*settings.remove_beat, round(moment, 4)))
