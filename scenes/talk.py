"""A short film for a talk: title card, changed presets, phases, captions and cross-fades. Run: python talk.py [FILE]"""

import sys

import dynplot as dp

THEME = dp.Theme.named("dark", background="#0b1626")


def scene(recording, **options):
    third = recording.time[-1] / 3
    marked = recording.with_events([(third, 2 * third, "middle third")])
    overview = dp.preset("decomposition", marked, theme=THEME, title="The recording").replace(
        timeline=dp.Sliding(duration=10, hold=1, ease=True),
        captions=[(0, "The window slides along the strips."), (5, "Each cloud shows one signal in that window.")],
    )
    lags = dp.preset("lag", recording, theme=THEME, lag="1-10")
    return dp.Film([dp.card("Beat to beat", recording.name, theme=THEME), overview, lags], fade=0.6)


if __name__ == "__main__":
    recording = dp.read(*sys.argv[1:]) if sys.argv[1:] else dp.simulate("pheochromocytoma", beats=6000)
    print(scene(recording).save("talk.mp4", progress=True))
