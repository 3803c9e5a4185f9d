"""The running wave over a strip and a plot, in real time, with a camera's film if there is one.

dynplot render ecg.edf --scene scenes/with_video.py --video tilt.mov --video-at 3s -o tilt.mp4
"""

import sys

import dynplot as dp


def scene(recording, video=None, video_at=0, **options):
    top = [dp.Camera(video, at=video_at), dp.Wave()] if video else [dp.Wave()]
    bottom = [dp.Tachogram(arrivals=True), dp.Poincare(arrivals=True, whole=False)]
    timeline = dp.RealTime("30s", duration=options.get("duration", 20))
    return dp.Scene(recording, [top, bottom], timeline=timeline, sound="both" if video else "beats")


if __name__ == "__main__":
    recording = dp.read(sys.argv[1]) if sys.argv[1:] else dp.simulate(beats=300)
    scene(recording, duration=8).save("with_video.mp4", size="720p")
