import io
import struct
import subprocess
import sys

import av
import numpy as np
import pytest
import scipy.signal
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from robustlib import RobustlibError, Utterance
from robustlib.audio.files import read_audio
from robustlib.audio.waveform import MAX_SECONDS, resample

TIME = np.arange(48000) / 16000
SOUND = (0.3 * np.sin(2 * np.pi * (200 + 300 * TIME) * TIME) * np.hanning(len(TIME))).astype(np.float32)


@pytest.mark.parametrize(
    ("format", "subtype", "least_snr"),
    [
        ("WAV", "PCM_16", 70),
        ("WAV", "PCM_24", 110),
        ("WAV", "PCM_32", 120),
        ("WAV", "FLOAT", 120),
        ("WAV", "DOUBLE", 120),
        ("WAVEX", "PCM_24", 110),
        ("FLAC", "PCM_16", 70),
        ("NIST", "PCM_16", 70),
        ("AIFF", "PCM_16", 70),
        ("WAV", "PCM_U8", 25),
        ("WAV", "ULAW", 30),
        ("WAV", "ALAW", 30),
        ("NIST", "ULAW", 30),
        ("OGG", "VORBIS", 20),
        ("OGG", "OPUS", 15),
        ("MP3", "MPEG_LAYER_III", 20),
    ],
)
def test_each_format_gives_the_waveform_back_whatever_its_name(tmp_path, format, subtype, least_snr):
    path = tmp_path / "prise de son n° 1.WAV"
    soundfile.write(path, SOUND, 16000, subtype, format=format)
    samples, rate = read_audio(path)
    assert (rate, samples.shape, samples.dtype) == (16000, SOUND.shape, np.float32)
    assert np.sum((samples - SOUND) ** 2) < np.sum(SOUND**2) * 10 ** (-least_snr / 10)


def wav_header(n_bytes, rate=16000):
    form = struct.pack("<IHHIIHH", 16, 1, 1, rate, 2 * rate, 2, 16)
    riff = struct.pack("<I", min(36 + n_bytes, 2**32 - 1))
    return b"RIFF" + riff + b"WAVEfmt " + form + b"data" + struct.pack("<I", n_bytes)


@pytest.mark.parametrize("size", [6, 0, 2, 0x7FFFF000, 0xFFFFFFFF])
def test_a_wav_written_byte_by_byte_or_to_a_pipe(tmp_path, size):
    path = tmp_path / "a.wav"
    path.write_bytes(wav_header(size) + struct.pack("<3h", 16384, -32768, 1))
    assert read_audio(path)[0].tolist() == [0.5, -1, 2**-15]


def test_the_strongest_channel_is_read_unless_another_is_asked_for(tmp_path):
    path = tmp_path / "a.wav"
    soundfile.write(path, np.c_[SOUND / 8, -SOUND], 16000, "FLOAT")
    assert np.array_equal(read_audio(path)[0], -SOUND)
    assert np.array_equal(read_audio(path, channel=0)[0], SOUND / 8)
    with pytest.raises(RobustlibError, match="no channel 2"):
        read_audio(path, channel=2)


@pytest.mark.parametrize(
    "format", ["WAV", "WAVEX", "FLAC", "NIST", "AIFF", "AU", "W64", "RF64", "OGG", "MP3"]
)
def test_a_truncated_file_is_refused(tmp_path, format):
    path = tmp_path / "cut.audio"
    soundfile.write(path, np.random.default_rng(0).uniform(-0.5, 0.5, 48000), 16000, format=format)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 4 // 5])
    with pytest.raises(RobustlibError, match=r"cut\.audio is truncated"):
        read_audio(path)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.wav", b"", "is empty"),
        ("a.wav", wav_header(0), "is empty"),
        ("a.wav", wav_header(100)[:20], "truncated or damaged"),
        ("a.wav", wav_header(2, rate=16) + b"ab", "sampling rate of 16"),
        ("a.wav", b"YES (a)\n", "not in a format that can be read"),
        ("a.m4a", b"\0\0\0\x20ftypM4A " + bytes(100), r'truncated.*ffmpeg -i ".*a\.m4a" ".*a\.wav"'),
        ("a.wav", b"\0\0\0\x20ftypM4A " + bytes(100), r"m4a.*a-converted\.wav"),
        ("a.wav", b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ("a.mp3", b"ffconcat version 1.0\nfile other.wav\n", "not in a format that can be read"),
        ("a.raw", b"\1\2" * 100, "no header.*sox -t raw"),
        ("a.sph", b"NIST_1A\n   1024\nsample_coding -s26 pcm,embedded-shorten-v2.00\nend_head\n", "sph2pipe"),
    ],
)
def test_an_unreadable_file_gets_its_cause_and_remedy(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(RobustlibError, match=message):
        read_audio(tmp_path / name)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(RobustlibError, match=r"cannot open .*nothing\.wav"):
        read_audio(tmp_path / "nothing.wav")
    with pytest.raises(RobustlibError, match="is a folder"):
        read_audio(tmp_path)


def test_nan_is_refused(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.r_[SOUND, np.nan, np.inf], 16000, "FLOAT")
    with pytest.raises(RobustlibError, match=r"a\.wav holds 2 NaN or infinite"):
        read_audio(tmp_path / "a.wav")


def test_too_long_a_file_is_refused_before_any_sample_is_read(tmp_path, monkeypatch):
    n_bytes = 2 * 1000 * (MAX_SECONDS + 60)
    (tmp_path / "a.wav").write_bytes(wav_header(n_bytes, rate=1000) + bytes(n_bytes))
    monkeypatch.delattr(soundfile.SoundFile, "read")
    with pytest.raises(RobustlibError, match="lasts 61.0 minutes, and the limit is 60"):
        read_audio(tmp_path / "a.wav")


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    format=st.sampled_from(["WAV", "AIFF", "FLAC", "NIST", "OGG", "MP3"]),
    damage=st.lists(st.tuples(st.integers(0, 120), st.integers(0, 255)), max_size=3),
)
def test_a_damaged_header_gives_samples_or_a_message(tmp_path_factory, format, damage):
    path = tmp_path_factory.getbasetemp() / "damaged.audio"
    soundfile.write(path, SOUND[20000:21000], 16000, format=format)
    content = bytearray(path.read_bytes())
    for position, byte in damage:
        content[position] = byte
    path.write_bytes(content)
    try:
        samples, _ = read_audio(path)
    except RobustlibError as error:
        assert damage and "damaged.audio" in str(error)
    else:
        assert samples.ndim == 1 and np.isfinite(samples).all()


class Pipe(io.BytesIO):
    """An encoder cannot go back in this to fill in a header."""

    def seekable(self):
        return False


def encode(format, codec, rate=16000, *, into=io.BytesIO, title="", **options):
    """`SOUND` as FFmpeg writes it."""
    with av.open(file := into(), "w", format=format, options=options) as container:
        container.metadata["title"] = title
        stream = container.add_stream(codec, rate, layout="mono")
        if codec == "libmp3lame":  # a variable bit rate
            stream.codec_context.options = {"flags": "+qscale", "global_quality": "400"}
        frame = av.AudioFrame.from_ndarray(SOUND[None], "flt", "mono")
        frame.rate, frame.pts = 16000, 0
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return file.getvalue()


def assert_holds_the_sound(content, times=1):
    samples, rate = read_audio(content)
    assert len(samples) / rate == pytest.approx(3 * times, abs=0.15 * times)
    for part in np.array_split(resample(samples, rate, 16000), times):
        assert scipy.signal.correlate(part, SOUND).max() > 0.9 * np.linalg.norm(part) * np.linalg.norm(SOUND)


RECORDERS = {
    "voice memo": lambda: encode("ipod", "aac", 44100),
    "lossless memo": lambda: encode("ipod", "alac"),
    "Safari": lambda: encode("mp4", "aac", 48000, into=Pipe, movflags="frag_keyframe+empty_moov"),
    "Chrome": lambda: encode("webm", "libopus", 48000, into=Pipe, live="1"),
    "bare AAC": lambda: encode("adts", "aac"),
    "MP3": lambda: encode("mp3", "libmp3lame", 44100),
    "MP3 without tags": lambda: encode("mp3", "libmp3lame", id3v2_version="0"),
    "MP3 that is not counted": lambda: encode("mp3", "libmp3lame", write_xing="0", title="Information"),
    "MP3 in WAV": lambda: encode("wav", "libmp3lame"),
    "Opus": lambda: encode("ogg", "libopus"),
    "piped FLAC": lambda: encode("flac", "flac", into=Pipe),
    "piped WAV": lambda: encode("wav", "pcm_s24le", into=Pipe),
}


@pytest.mark.parametrize("recorder", RECORDERS)
def test_what_recorders_write_is_read_whole_alone_or_joined(recorder):
    content = RECORDERS[recorder]()
    assert_holds_the_sound(content)
    assert_holds_the_sound(content + content, times=2)


def test_joined_files_may_differ_in_rate():
    content = RECORDERS["MP3 without tags"]() + b"TAG" + bytes(125) + RECORDERS["MP3"]()
    assert_holds_the_sound(content, times=2)
    assert read_audio(content)[1] == 44100


def test_an_ogg_stream_that_stops_between_pages_gives_those_pages():
    content = encode("ogg", "libopus", page_duration="100000")
    samples, rate = read_audio(content[: content.rindex(b"OggS")])
    assert 2.85 < len(samples) / rate < 3.01


@pytest.mark.parametrize("trailer", [b"LIST\4\0\0\0INFO", b"TAG" + 125 * b"a", b"id3 \2\0\0\0ab", bytes(50)])
def test_what_follows_a_wavs_samples_is_not_sound(trailer):
    assert read_audio(wav_header(4) + struct.pack("<2h", 16384, 0) + trailer)[0].tolist() == [0.5, 0]


def test_compressed_audio_that_is_cut_or_has_a_hole_is_refused():
    webm, mp3 = encode("webm", "libopus", 48000), RECORDERS["MP3 that is not counted"]()
    for content in (webm[: len(webm) // 2], mp3[:2000] + bytes(900) + mp3[2900:]):
        with pytest.raises(RobustlibError, match="truncated or damaged"):
            read_audio(content)


def test_compressed_audio_is_refused_as_soon_as_it_is_too_long(monkeypatch):
    monkeypatch.setattr("robustlib.audio.waveform.MAX_SECONDS", 1)
    with pytest.raises(RobustlibError, match="lasts over"):
        read_audio(RECORDERS["bare AAC"]())


def test_an_upload_is_read_from_its_start_and_outlives_its_file(tmp_path):
    with open(tmp_path / "take 1.flac", "w+b") as file:
        soundfile.write(file, SOUND, 16000)
        utterance = Utterance.from_file(file, trim=False)
    assert utterance.id == "take 1" and np.allclose(utterance.samples, SOUND, atol=1e-4)
    assert Utterance.from_file(Pipe(RECORDERS["Chrome"]())).seconds == pytest.approx(3, abs=0.2)
    for wrong in (io.StringIO("RIFF"), SOUND, None, file):
        with pytest.raises(RobustlibError, match="give a path.*from_array"):
            Utterance.from_file(wrong)


def test_a_wav_file_does_not_wait_for_pyav(tmp_path):
    soundfile.write(tmp_path / "a.wav", SOUND, 16000)
    code = "import sys, robustlib as rl; rl.Utterance.from_file('a.wav'); sys.exit('av' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path).returncode == 0
