import base64
import io
import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import soundfile
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import robustlib as rl
from robustlib.chapters.sample.experiments import made_up
from robustlib.display import figures, show, style
from robustlib.display.exercises import checker, expect
from robustlib.display.pictures import Easel
from robustlib.display.results import dots, verdicts
from robustlib.evaluation.bootstrap import Estimate

METHODS = (
    "none CMN CMVN RASTA SDCN BSDCN CDCN FCDCN MFCDCN IMFCDCN PDCN IPDCN SPDCN ISPDCN DCCA DCCA2 BWCA "
    "POF SPLICE HEQ-FC HEQ-MA MLLR PMC VTS matched multi-style"
)


def test_each_method_has_its_own_colour_however_it_is_written():
    assert len({show.color(name) for name in METHODS.split()}) == len(METHODS.split())
    assert show.color("HEQ-MA, means") == show.color("heq_ma")
    assert show.color("PDCN (no CMN)") == show.color("MFCDCN + PDCN") == show.color("PDCN")
    assert show.color(rl.CMVN()) == show.color("CMVN")
    assert style.hatch("MFCDCN + PDCN") and not style.hatch("CMN + PDCN")


@pytest.mark.parametrize("medium", ["live", "site"])
def test_a_player_holds_the_sound_at_its_pitch(medium, monkeypatch):
    monkeypatch.setenv("ROBUSTLIB_DISPLAY", medium)
    quiet = 0.3 + 0.001 * np.sin(2 * np.pi * 440 * np.arange(44100) / 44100)
    html = show.players({"<tone>": quiet}, rate=44100).html
    samples, rate = soundfile.read(io.BytesIO(base64.b64decode(re.search(r'base64,([^"]+)', html)[1])))
    assert np.abs(np.fft.rfft(samples)).argmax() * rate / len(samples) == pytest.approx(440, abs=2)
    assert 0.6 < np.abs(samples).max() < 0.9 and "<tone>" not in html


def test_a_stored_player_holds_no_sound(monkeypatch):
    monkeypatch.setenv("ROBUSTLIB_DISPLAY", "stored")
    assert "base64" not in show.players({"tone": np.ones(100)}).html


@pytest.mark.parametrize("samples", [[], [np.nan], [[0.0, 1.0]]])
def test_a_sound_that_cannot_be_played_is_named(samples):
    with pytest.raises(rl.RobustlibError, match="cannot play 'mine'"):
        show.players({"mine": np.array(samples)})


def test_words_mark_each_kind_of_error_and_stay_text():
    html = show.words("A B C D E F", {"<i>": "A <X> C E F G"}).html
    marked = re.findall(r"<(mark|del|ins) [^>]*>([^<]*)", html)
    assert marked == [("mark", "&lt;X&gt;"), ("del", "D"), ("ins", "+G")]
    assert "3 errors" in html and "<i>" not in html


def test_a_table_is_rounded_and_stays_text():
    html = show.table(pd.DataFrame({"<b>": [1.26, np.nan]}), caption="<i>").html
    assert "<td>1.3</td>" in html and "<td>–</td>" in html and "<b>" not in html and "<i>" not in html


@pytest.mark.parametrize("synthetic", [True, False])
def test_the_notice_says_when_speech_is_synthetic(synthetic):
    assert ("synthetic speech" in show.notice(SimpleNamespace(synthetic=synthetic)).html) == synthetic


def test_a_figure_needs_alt_text():
    with pytest.raises(rl.RobustlibError, match="alt is empty"):
        show.figure(show.panels()[0], alt=" ")


def test_bars_have_the_rates_and_colours_of_their_methods():
    ax = show.error_bars(pd.Series({"CMN": 30.0, "POF": 12.0}), paper={"POF": 9.0})
    ours, theirs = (
        [(bar.get_width(), to_hex(bar.get_fc())) for bar in each.patches] for each in ax.figure.axes
    )
    assert ours == [(30, show.color("CMN")), (12, show.color("POF"))]
    assert theirs == [(9, show.color("POF"))]


def test_variants_of_a_method_are_told_apart_in_a_sweep():
    first, second = show.sweep([1, 2], {"POF, p = 0": [5, 4], "POF, p = 3": [4, 3]}, xlabel="regions").lines
    assert first.get_color() == second.get_color() and first.get_linestyle() != second.get_linestyle()


def test_a_tone_lies_at_its_frequency_in_the_spectrogram():
    samples = np.sin(2 * np.pi * 2000 * np.arange(8000) / 16000) + np.random.default_rng(0).normal(
        0, 0.01, 8000
    )
    ax = show.spectrogram(rl.FrontEnd().cepstra(samples))
    ticks = {label.get_text(): at for label, at in zip(ax.get_yticklabels(), ax.get_yticks(), strict=True)}
    assert ax.images[0].get_array().mean(axis=1).argmax() == pytest.approx(ticks["2"], abs=1)


@pytest.mark.parametrize(
    ("answer", "reply"),
    [
        (lambda: [1, 2.0000001], "Correct."),
        (lambda: ..., "Replace the"),
        (lambda: None, "Replace the"),
        (lambda: [-1, -2], "Mind the sign."),
        (lambda: [[1, 2]], "shape (1, 2), not (2,)"),
        (lambda: [1, np.nan], "NaN"),
        (lambda: "two", "not this str"),
        (lambda: 1 / 0, "ZeroDivisionError"),
        (lambda: [1, 3], "Count again."),
    ],
)
def test_a_checker_gives_the_hint_that_fits(answer, reply):
    @checker
    def check(function):
        expect(function(), [1, 2], "Count again.", mistakes={"Mind the sign.": [-1, -2]})

    assert reply in repr(check(answer))
    assert bool(check(answer)) == (reply == "Correct.")


@pytest.mark.parametrize("ids", [True, False])
def test_a_figure_keeps_its_number_when_its_cell_is_run_again(ids, monkeypatch):
    shown, shell = [], SimpleNamespace()
    monkeypatch.setenv("ROBUSTLIB_DISPLAY", "checked")
    monkeypatch.setattr(figures, "_numbers", figures._Numbers())
    monkeypatch.setattr(figures, "display", shown.append)
    monkeypatch.setattr(figures, "get_ipython", lambda: shell)
    show.number_figures(6)
    for run, (cell, captions) in enumerate([("a", ["<A>", "", "B"]), ("b", ["C"]), ("a", ["<A>", "", "B"])]):
        shell.parent_header = {"msg_id": run, "metadata": {"cellId": cell} if ids else {}}
        for caption in captions:
            show.figure(Figure(), caption=caption)
    html = "".join(getattr(each, "html", "") for each in shown)
    assert re.findall(r"Figure (\S+)\.", html) == ["6.1", "6.2", "6.3", "6.1", "6.2"] and "<A>" not in html


def test_alt_text_is_out_of_sight_and_a_spectrogram_is_kept_from_the_dark_theme():
    _, (curve, image) = show.panels(1, 2)
    image.imshow([[0, 1]])
    data, metadata = Easel().draw(show.describe(curve, "Two panels."))._repr_mimebundle_()
    assert metadata["image/png"]["alt"] == "Two panels." and "panels" not in data["text/plain"]
    assert min(map(float, re.findall(r"([\d.]+)% [\d.]+%", metadata["kept"]))) > 50


def test_only_a_clearly_negative_gain_is_spelt_out():
    finding = replace(made_up().findings[0], unit="points better")
    loss, unclear = (replace(finding, estimate=Estimate(-8, -9, high)) for high in (-7, 1))
    assert "points better (that is, worse)" in verdicts([loss]).html
    assert "that is" not in verdicts([unclear]).html


def test_the_dots_stand_at_both_runs_results_and_the_papers():
    results = made_up()
    office, street = dots(results.table().frame, results.full.table().frame)
    for ax, test in ((office, "office"), (street, "street")):
        for marker, run in (("o", results), ("s", results.full)):
            drawn = [tuple(line.get_xdata()) for line in ax.lines if line.get_marker() == marker]
            wanted = [run.estimate(system, test=test) for system in ("none", "CMN", "MFCDCN")]
            assert drawn == [(each.low, each.value, each.high) for each in wanted]
    assert [line.get_xdata()[0] for line in office.lines if line.get_marker() == "D"] == [40, 20, 15]
    assert office.get_xlim() == street.get_xlim()


def test_folded_results_give_the_full_run_first():
    results = made_up()
    text = repr(show.folded(results))
    assert text.index(repr(results.full.table())) < text.index(repr(results.table()))
