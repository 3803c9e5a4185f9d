"""Awkward videos. Each picture shows its frame's number in bits, 30 a second, and each second has a tone of its own."""

import re
import struct
import subprocess

import numpy as np

from dynplot.core.runtime.ffmpeg import executable

WIDTH, HEIGHT, FPS, SECONDS, BITS = 320, 180, 30, 12, 10
PATCHES = np.array([(200, 40, 40), (40, 180, 60), (40, 60, 200), (224, 172, 140), (128, 128, 128)])
X264 = "-c:v libx264 -preset veryfast -pix_fmt yuv420p"
AVCHD = f"{X264} -g 15 -flags +ildct+ilme -vf setfield=tff -c:a ac3 -ac 6 -mpegts_m2ts_mode 1 -f mpegts"
HLG = (
    "format=gbrpf32le,setparams=color_trc=iec61966-2-1:color_primaries=bt709:colorspace=gbr:range=pc,"
    "zscale=t=linear:npl=203,zscale=p=bt2020:t=arib-std-b67:m=bt2020nc:r=tv:npl=203,format=yuv420p10le,"
    "setparams=colorspace=unknown:color_primaries=unknown"
)
HD = "scale=1280:720:out_color_matrix=bt709,format=yuv420p,setparams=colorspace=unknown:color_primaries=bt709"
COMMANDS = {
    "plain.mp4": f"-i master.mov {X264} -g 60",
    "gop5.ts": f"-i master.mov {X264} -g 150 -sc_threshold 0 -c:a aac",
    "a.mpg": "-i master.mov -c:v mpeg2video -q:v 3 -bf 2 -g 15 -c:a mp2",
    "late.ts": f"-itsoffset 0.6 -ss 0.6 -i master.mov -i master.mov -map 0:v -map 1:a {X264} -g 15 -fps_mode vfr",
    "camcorder.MTS": f"-i master.mov {AVCHD}",
    "c0.MTS": f"-i master.mov -t 3 {AVCHD}",
    "c1.MTS": f"-ss 3 -i master.mov -t 3 {AVCHD}",
    "h264.avi": f"-i master.mov {X264} -g 60 -c:a pcm_s16le",
    "mjpeg.avi": "-i master.mov -c:v mjpeg -q:v 3 -pix_fmt yuvj422p -c:a pcm_u8 -ar 11025",
    "raw.h264": f"-i master.mov -t 1 {X264} -an",
    "second_track.mp4": f"-i master.mov -f lavfi -t 12 -i anullsrc -map 0:v -map 1:a -map 0:a {X264} "
    "-disposition:a:0 0 -disposition:a:1 default",
    "two_tracks.mov": f"-i master.mov -map 0:v -map 0:a -map 0:a {X264} -c:a aac",
    "still_end.mp4": rf"-i master.mov -vf select=lte(n\,60) -fps_mode vfr {X264} -bf 0 -af atrim=0:6 "
    r"-bsf:v setts=duration=if(eq(N\,60)\,4/TB\,DURATION)",
    "small.webm": "-t 2 -i master.mov -c:v libvpx -deadline realtime -b:v 900k -pix_fmt yuv420p -an",
    "large.webm": "-ss 2 -i master.mov -s 480x270 -c:v libvpx -deadline realtime -b:v 900k -pix_fmt yuv420p -an",
    "resize.webm": "-f concat -i sizes.txt -i master.mov -map 0:v -map 1:a -c:v copy -c:a libopus",
    "mono.ac3": "-t 2.016 -i master.mov",
    "stereo.ac3": "-ss 2.016 -i master.mov -ac 2",
    "layout_change.mkv": "-i plain.mp4 -i layouts.ac3 -map 0:v -map 1:a -c copy",
    "live.mkv": "-i plain.mp4 -c copy -live 1",
    "upright.mp4": f"-i master.mov -t 1 -vf transpose {X264}",
    "primaries_only.mp4": f"-i master.mov -t 1 -vf {HD} {X264} -an",
    "opencv.avi": "-i master.mov -t 1 -s 1280x720 -c:v mpeg4 -q:v 2 -pix_fmt yuv420p -an",
    "hlg_only.mp4": f"-i master.mov -t 1 -vf {HLG} -c:v libx265 -preset ultrafast -x265-params log-level=0:crf=8 -an",
}


def picture(number):
    pixels = np.empty((HEIGHT, WIDTH, 3), np.uint8)
    pixels[: HEIGHT // 2] = 255 * (number >> np.arange(WIDTH) * BITS // WIDTH & 1)[:, None]
    pixels[HEIGHT // 2 :] = PATCHES[np.arange(WIDTH) * len(PATCHES) // WIDTH]
    return pixels


def cells_of(pixels, row, count):
    """The mean colours in the middle of so many cells across a picture, at a share of its height."""
    y, width = int(row * len(pixels)), pixels.shape[1]
    middles = ((np.arange(count) + 0.5) * width / count).astype(int)
    return np.array([pixels[y - 2 : y + 3, x - 2 : x + 3, :3].mean(axis=(0, 1)) for x in middles])


def number_in(pixels):
    return int((cells_of(pixels, 0.25, BITS).mean(axis=1) > 128) @ 2 ** np.arange(BITS))


def tones_in(samples):
    """The time of each tone, by the second of the video that it belongs to."""
    loud = np.flatnonzero(np.abs(samples) > 0.35 * np.abs(samples).max())
    starts = loud[np.diff(loud, prepend=-(10**6)) > 9600]
    pitches = [np.abs(np.fft.rfft(samples[start : start + 2400], 48000)).argmax() for start in starts]
    return {round((pitch - 400) / 100): start / 48000 for pitch, start in zip(pitches, starts)}


class Videos:
    """Makes each video when it is first asked for."""

    def __init__(self, folder):
        self.folder = folder

    def __getitem__(self, name):
        path = self.folder / name
        if not path.exists() and name in COMMANDS:
            self._ffmpeg(COMMANDS[name], name)
        elif not path.exists():
            path.write_bytes(getattr(self, path.stem)())
        return path

    def _ffmpeg(self, command, name, pixels=None):
        for source in re.findall(r"-i (\w+\.\w+)", command):
            self[source]
        arguments = [executable(), "-v", "error", *command.split(), name]
        subprocess.run(arguments, input=pixels, cwd=self.folder, check=True)

    def _bytes(self, name):
        return bytearray(self[name].read_bytes())

    def tones(self):
        time = np.arange(48000 * SECONDS) / 48000
        return (16000 * (time % 1 < 0.06) * np.sin(2 * np.pi * (400 + 100 * (time // 1)) * time)).astype("<i2")

    def master(self):
        sources = f"-f rawvideo -pix_fmt rgb24 -s {WIDTH}x{HEIGHT} -r {FPS} -i - -f s16le -ar 48000 -i tones.raw"
        pixels = b"".join(picture(number).tobytes() for number in range(FPS * SECONDS))
        self._ffmpeg(f"{sources} -c:v png -c:a pcm_s16le", "lossless.mov", pixels)
        return self._bytes("lossless.mov")

    def sizes(self):
        return "".join(f"file {self[name].name}\n" for name in ("small.webm", "large.webm")).encode()

    def layouts(self):
        return self._bytes("mono.ac3") + self._bytes("stereo.ac3")

    def joined(self):
        return self._bytes("c0.MTS") + self._bytes("c1.MTS")

    def second_part(self):
        whole = self._bytes("camcorder.MTS")
        return whole[len(whole) // 192 // 4 * 192 + 192 * 7 :]

    def unfinished(self):
        return self._bytes("live.mkv")[:-700]

    def one_bad(self):
        content = self._bytes("mjpeg.avi")
        start = [found.start() for found in re.finditer(b"\xff\xd8\xff", content)][30]
        content[start : start + 700] = bytes(700)
        return content

    def unknown_first(self):
        """Its default track is in a codec that ffmpeg has no decoder for."""
        content = self._bytes("two_tracks.mov")
        start = content.index(b"mp4a", content.rindex(b"moov"))
        content[start:] = content[start:].replace(b"mp4a", b"apac", 2).replace(b"esds", b"dapa", 1)
        return content

    def trimmed(self):
        """An edit list ends it at 2.2 s, as a phone's trimming does."""
        content = self._bytes("plain.mp4")
        header = content.rindex(b"mvhd")
        length = int(2.2 * struct.unpack_from(">I", content, header + 16)[0])
        for place in [header + 20, *(header + found.start() + 12 for found in re.finditer(b"elst", content[header:]))]:
            struct.pack_into(">I", content, place, length)
        return content
