"""The same take, in every form that people have it in, gives the same pictures at the same times."""

import shutil

import cv2
import numpy as np
import pillow_heif
import pytest
from PIL import Image

from keypose_addon.capture.footage.interlace import is_combed
from keypose_addon.capture.footage.video import Video

H264 = ["-c:v", "libx264", "-preset", "ultrafast", "-pix_fmt", "yuv420p"]
HEVC = ["-c:v", "libx265", "-preset", "ultrafast", "-x265-params", "log-level=none"]
AV1 = ["-c:v", "libaom-av1", "-usage", "realtime", "-cpu-used", "8"]
QUICK = {"enc_params": {"preset": "ultrafast"}}
SDR = "setparams=color_primaries=bt709:color_trc=bt709:colorspace=smpte170m:range=tv"
HDR = SDR + ",zscale=p=bt2020:m=bt2020nc:t={}:npl=203,format=yuv420p10le"
FORMS = {
    "hevc.mov": [*HEVC, "-tag:v", "hvc1"],
    "ten_bit.mp4": [*HEVC, "-pix_fmt", "yuv420p10le"],
    "prores.mov": ["-c:v", "prores_ks", "-profile:v", "0"],
    "vp8.webm": ["-c:v", "libvpx", "-deadline", "realtime", "-b:v", "1M"],
    "vp9.webm": ["-c:v", "libvpx-vp9", "-deadline", "realtime", "-cpu-used", "8"],
    "unindexed.webm": ["-c:v", "libvpx", "-deadline", "realtime", "-b:v", "1M", "-live", "1"],
    "av1.mp4": AV1,
    "av1.webm": [*AV1, "-pix_fmt", "yuv420p10le"],
    "b_frames.avi": ["-c:v", "libx264", "-preset", "veryfast", "-bf", "3"],
    "longer_sound.mkv": ["-f", "lavfi", "-i", "sine=d=3", *H264],
    "old_title.avi": ["-metadata", "title=caf\udce9", *H264],
    "mjpeg.avi": ["-c:v", "mjpeg", "-q:v", "4"],
    "camcorder.mts": H264,
    "b_frames.mkv": ["-c:v", "libx264", "-preset", "veryfast", "-bf", "3"],
    "late_clock.mp4": [*H264, "-output_ts_offset", "7"],
    "palette.gif": ["-vf", "split[a][b];[a]palettegen[p];[b][p]paletteuse"],
    "narrow_pixels.mp4": ["-vf", "scale=640:360,setsar=3/4", *H264],
    "wide_pixels.mp4": ["-vf", "scale=320:360,setsar=3/2", *H264],
    "240p.mp4": ["-vf", "scale=320:240", *H264],
}
HDR_FORMS = {
    "hlg.mov": ["-vf", HDR.format("arib-std-b67"), *HEVC],
    "pq.mp4": ["-vf", HDR.format("smpte2084"), *HEVC],
}


def small(picture):
    return cv2.resize(picture, (120, 90), interpolation=cv2.INTER_AREA).astype(float)


def assert_shows(path, waving, frames=range(15), **options):
    """Each picture is upright, in proportion, on time, and nearer to its own frame than to any other."""
    times, pictures = zip(*Video(path, **options).frames(), strict=True)
    assert times == pytest.approx((np.array(frames) - frames[0]) / 30, abs=0.008)
    assert pictures[0].shape[1] / pictures[0].shape[0] == pytest.approx(4 / 3, abs=0.01)
    originals = np.array([small(picture) for picture in waving])
    errors = np.array([np.square(originals - small(picture)).mean((1, 2, 3)) for picture in pictures])
    assert errors.argmin(1).tolist() == list(frames)
    assert errors.min(1).max() < 8**2


@pytest.mark.parametrize("name", FORMS)
def test_codecs_and_containers(name, ffmpeg, wave_video, waving, tmp_path):
    path = ffmpeg("-i", wave_video, *FORMS[name], tmp_path / name)
    assert_shows(path, waving)
    video = Video(path)
    assert not video.reaches(9) and not video.warnings


@pytest.mark.parametrize("name", HDR_FORMS)
def test_hdr_keeps_the_colours_that_an_ordinary_screen_shows(name, ffmpeg, wave_video, waving, tmp_path):
    assert_shows(ffmpeg("-i", wave_video, *HDR_FORMS[name], tmp_path / name), waving)


@pytest.mark.parametrize("white_nits", [100, 1000])
def test_dim_and_bright_hdr_keep_their_contrast(white_nits, ffmpeg, wave_video, waving, tmp_path):
    exposed = HDR.format("smpte2084").replace("npl=203", f"npl={white_nits}")
    _, picture = next(Video(ffmpeg("-i", wave_video, "-vf", exposed, *HEVC, tmp_path / "take.mp4")).frames())
    assert picture.std() == pytest.approx(waving[0].std(), rel=0.15)


@pytest.mark.parametrize(
    ("name", "fields", "options"),
    [
        ("camcorder.mts", "tff", ["-flags", "+ilme+ildct", "-top", "1", "-q:v", "2", "-c:v", "mpeg2video"]),
        ("tape.mts", "bff", ["-flags", "+ilme+ildct", "-top", "0", "-c:v", "libx264", "-preset", "veryfast"]),
        ("lost_its_flag.mp4", "tff,setfield=prog", [*H264, "-crf", "15"]),
    ],
)
def test_interlaced_video_shows_one_moment_a_frame(name, fields, options, ffmpeg, tmp_path):
    moving = "color=black:160x120:60:d=0.2[a];color=white:20x60:60[b];[a][b]overlay=x=t*480:y=30:shortest=1"
    path = ffmpeg("-f", "lavfi", "-i", f"{moving},interlace=lowpass=0:scan={fields}", *options, tmp_path / name)
    frames = list(Video(path).frames())
    assert len(frames) == 6
    for time, picture in frames:
        lit = picture[34:86, :, 1] > 128
        assert (lit == lit[0]).all()
        left = (time + (fields == "bff") / 60) * 480
        assert np.flatnonzero(lit[0])[[0, -1]] == pytest.approx([left, left + 19], abs=2.1)


def test_progressive_video_is_not_taken_for_interlaced(waving):
    assert not any(map(is_combed, waving))


def test_a_recording_that_changes_size_keeps_its_first(ffmpeg, wave_video, tmp_path):
    parts = [ffmpeg("-i", wave_video, "-s", size, *H264, tmp_path / f"{size}.ts") for size in ("160x120", "80x60")]
    (tmp_path / "call.ts").write_bytes(b"".join(part.read_bytes() for part in parts))
    assert [picture.shape for _, picture in Video(tmp_path / "call.ts").frames()] == [(120, 160, 3)] * 30


@pytest.mark.parametrize(
    ("degrees", "stored"),
    [(90, "transpose=1"), (180, "hflip,vflip"), (270, "transpose=2"), (90, "transpose=1,scale=360:240,setsar=1/2")],
)
def test_phone_rotation(degrees, stored, ffmpeg, wave_video, waving, tmp_path):
    path = ffmpeg("-i", wave_video, "-vf", stored, *H264, tmp_path / "phone.mp4")
    # The track header's matrix, as a phone writes it; ffmpeg's option for this differs between its versions.
    cos, sin = (round(value(np.radians(degrees))) << 16 for value in (np.cos, np.sin))
    data = bytearray(path.read_bytes())
    matrix = data.rindex(b"tkhd") + 44
    data[matrix : matrix + 20] = np.array([cos, -sin, 0, sin, cos], ">i4").tobytes()
    path.write_bytes(data)
    assert_shows(path, waving)


def test_variable_frame_rate(ffmpeg, wave_video, waving, tmp_path):
    frames = [0, 1, 2, 6, 7, 11, 14]
    chosen = "select='" + "+".join(f"eq(n,{frame})" for frame in frames) + "'"
    assert_shows(ffmpeg("-i", wave_video, "-vf", chosen, "-vsync", "vfr", *H264, tmp_path / "v.mp4"), waving, frames)


def test_trimmed_without_encoding_again(ffmpeg, wave_video, waving, tmp_path):
    whole = ffmpeg("-i", wave_video, *H264, tmp_path / "whole.mp4")
    trimmed = ffmpeg("-ss", "0.2", "-i", whole, "-c", "copy", tmp_path / "trimmed.mp4")
    assert_shows(trimmed, waving, range(6, 15))


@pytest.mark.parametrize(("rate", "kept"), [(5, 5), (59.94, 59.94), (60, 60), (100, 50), (120, 60), (240, 60)])
def test_at_most_sixty_frames_a_second_are_read(rate, kept, film):
    path = film([np.full((16, 16, 3), frame, np.uint8) for frame in range(round(rate))], rate)
    times = [time for time, _ in Video(path).frames()]
    assert times == pytest.approx(np.arange(round(kept)) / kept, abs=1e-4)
    assert [time for time, _ in Video(path).frames(0.51)] == [time for time in times if time >= 0.51]


@pytest.mark.parametrize("rate", ["", ",select='lt(n,500)+not(mod(n,4))'", ",select='gt(n,900)+not(mod(n,4))'"])
def test_seeking_gives_the_frames_that_reading_through_does(rate, ffmpeg, tmp_path):
    source = ["-f", "lavfi", "-i", f"testsrc=s=64x48:r=30:d=50{rate}", "-vsync", "vfr"]
    path = ffmpeg(*source, "-c:v", "libx264", "-preset", "veryfast", "-g", "40", tmp_path / "long.mp4")
    every, video = dict(Video(path).frames()), Video(path)
    for start in (20.0, 45.0, 3.0):
        span = dict(video.frames(start, start + 0.5))
        assert list(span) == [time for time in every if start <= time <= start + 0.5]
        assert all(np.array_equal(picture, every[time]) for time, picture in span.items())


@pytest.mark.parametrize("name", ["my take (2) 100%d.mp4", "танец 踊り رقص 💃.mp4", "-rf: 'a' #1.MP4", "no suffix"])
def test_any_name(name, wave_video, waving, tmp_path):
    assert_shows(shutil.copy(wave_video, tmp_path / name), waving)


@pytest.fixture
def sequence(waving, tmp_path):
    for number, picture in enumerate(waving, start=995):
        Image.fromarray(picture).save(tmp_path / f"шаг {number:03}.png", compress_level=0)
    return tmp_path


@pytest.mark.parametrize("name", [".", "шаг 995.png", "шаг ###.png", "шаг %03d.png", "*.png"])
def test_image_sequence(name, sequence, waving):
    assert_shows(sequence / name, waving)
    assert "--source-fps" in Video(sequence / name).warnings[0]


def test_sequence_at_a_given_rate_keeps_the_time_of_lost_frames(sequence):
    (sequence / "шаг 1001.png").unlink()
    (sequence / "шаг 1003.png").write_bytes(b"damaged")
    video = Video(sequence, fps=10)
    assert [round(time * 10) for time, _ in video.frames()] == [0, 1, 2, 3, 4, 5, 7, *range(9, 15)]
    assert video.warnings == ("шаг 1003.png is damaged and was left out.",)


def test_a_later_frame_or_a_camera_s_numbered_photo_is_one_photo(sequence, waving):
    assert_shows(sequence / "шаг 998.png", waving, [3])
    exif = Image.Exif()
    exif[0x010F] = "Camera maker"
    for number in range(6):
        Image.fromarray(waving[number]).save(sequence / f"IMG_{number:04}.JPG", exif=exif)
    assert_shows(sequence / "IMG_0000.JPG", waving, [0])


@pytest.mark.parametrize(("orientation", "turns"), [(1, 0), (3, 2), (6, 1), (8, 3)])
def test_photo_with_exif_rotation(orientation, turns, waving, tmp_path):
    exif = Image.Exif()
    exif[0x0112] = orientation
    Image.fromarray(np.rot90(waving[7], turns)).save(tmp_path / "photo.jpg", exif=exif, quality=95)
    assert_shows(tmp_path / "photo.jpg", waving, [7])


def test_an_iphones_numbered_photo_is_one_photo(waving, tmp_path):
    for number in range(5):
        pillow_heif.from_pillow(Image.fromarray(waving[number * 3])).save(tmp_path / f"IMG_{number:04}.HEIC", **QUICK)
    assert_shows(tmp_path / "IMG_0000.HEIC", waving, [0])


def test_deep_and_transparent_pictures(tmp_path):
    Image.fromarray(np.full((8, 8), 0x4000, np.uint16)).save(tmp_path / "deep.png")
    Image.new("RGBA", (8, 8), (255, 0, 0, 0)).save(tmp_path / "clear.png")
    assert next(Video(tmp_path / "deep.png").frames())[1][0, 0].tolist() == [64, 64, 64]
    assert next(Video(tmp_path / "clear.png").frames())[1][0, 0].tolist() == [200, 200, 200]


@pytest.mark.parametrize("name", ["take.mp4", "take.mkv", "take.webm", "take.avi", "take.gif"])
def test_truncated_file_gives_what_it_has_and_says_so(name, ffmpeg, tmp_path):
    options = {"take.mp4": ["-movflags", "faststart"], "take.webm": ["-c:v", "libvpx"]}.get(name, [])
    path = ffmpeg("-f", "lavfi", "-i", "testsrc=s=96x72:r=25:d=4,noise=alls=30:allf=t", *options, tmp_path / name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    video = Video(path)
    assert 20 < len(list(video.frames())) < 90
    assert len(video.warnings) == 1 and "cut short" in video.warnings[0]


# The forms above differ only in their pictures. These change the pictures enough to be worth tracking.
TRACKED = HDR_FORMS | {"4k_5fps.mp4": ["-vf", "select='not(mod(n,6))',scale=3840:2880", "-vsync", "vfr", *H264]}


@pytest.mark.parametrize("name", [*TRACKED, "240p.mp4"])
def test_same_landmarks(name, ffmpeg, wave_video, wave_capture, track, tmp_path):
    capture = track(ffmpeg("-i", wave_video, *(TRACKED | FORMS)[name], tmp_path / name))
    frames = np.round(capture.times * 30).astype(int)
    assert capture.times == pytest.approx(wave_capture.times[frames], abs=1e-3)
    gaps = np.linalg.norm((capture.people[0].body.image - wave_capture.people[0].body.image[frames])[..., :2], axis=-1)
    assert gaps.mean() < 0.01
