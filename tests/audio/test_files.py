import struct

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from robustlib import RobustlibError
from robustlib.audio.files import read_audio
from robustlib.audio.waveform import MAX_SECONDS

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


@pytest.mark.parametrize("size", [6, 0x7FFFF000, 0xFFFFFFFF])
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
        ("a.m4a", b"\0\0\0\x20ftypM4A " + bytes(100), r'm4a.*ffmpeg -i ".*a\.m4a" ".*a\.wav"'),
        ("a.wav", b"\0\0\0\x20ftypM4A " + bytes(100), r"m4a.*a-converted\.wav"),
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
    format=st.sampled_from(["WAV", "AIFF", "FLAC", "NIST"]),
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
