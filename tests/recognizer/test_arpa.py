import contextlib
import gzip
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robustlib import RobustlibError, RobustlibWarning
from robustlib.downloads import fetch, resources
from robustlib.recognizer.arpa import read_arpa

ARPA = """A comment that mentions \\data\\ and \\end\\
\\data\\
ngram 1=5
ngram 2=3

\\1-grams:
-1.0 </s>
-99 <s> -0.5
-0.3 yes -0.2
-0.4 no
-2 <unk>

\\2-grams:
-0.1 <s> yes
-0.7 yes no
-0.05 no </s>

\\end\\
"""


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "a.lm").write_bytes(text.encode(encoding))
    return read_arpa(tmp_path / "a.lm")


@pytest.mark.parametrize("text", [ARPA, ARPA.upper(), ARPA.replace("\n", " \r\n\r\n").replace(" ", "\t")])
def test_back_off_is_resolved_as_by_hand(tmp_path, text):
    bigram = read(tmp_path, text, "utf-16")
    assert bigram.words == ("NO", "YES")
    by_hand = [[-0.4, -0.3, -0.05], [-0.7, -0.2 - 0.3, -0.2 - 1.0], [-0.5 - 0.4, -0.1, -0.5 - 1.0]]
    assert np.allclose(np.exp(bigram.log_probs), 10 ** np.array(by_hand))


def test_trigrams_are_dropped_with_a_warning(tmp_path):
    with pytest.warns(RobustlibWarning, match="3-grams"):
        bigram = read(tmp_path, ARPA.replace("\n\\end", "\n\\3-grams:\n-0.1 <s> yes no\n\\end"))
    assert np.array_equal(bigram.log_probs, read(tmp_path, ARPA).log_probs)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("YES Y EH S", "not an ARPA language model"),
        (ARPA[:-30], "truncated"),
        (ARPA.replace("-0.7 yes no\n", ""), "promises 3 2-grams, but 2 follow"),
        (ARPA.replace("yes no", "yes maybe"), "lm:15: MAYBE is not among the 1-grams"),
        (
            ARPA.replace("-0.4", "nan").replace("-0.7", "0.7"),
            "(?s)2 problems.*lm:10: expected.*lm:15: expected",
        ),
    ],
)
def test_a_faulty_file_says_where(tmp_path, text, message):
    with pytest.raises(RobustlibError, match=message):
        read(tmp_path, text)


@settings(derandomize=True, deadline=None)
@given(seed=st.integers(0, 999), n=st.integers(1, 5))
def test_a_normalised_model_stays_normalised(tmp_path_factory, seed, n):
    rng = np.random.default_rng(seed)
    words, unigram = [*(f"W{i}" for i in range(n)), "</s>"], rng.dirichlet(np.ones(n + 1))
    unigrams, bigrams = [f"{np.log10(unigram[n])} </s>"], []
    for i, previous in enumerate([*words[:n], "<s>"]):
        listed, probability = rng.integers(n + 1), rng.uniform(0.1, 0.9)
        backoff = np.log10((1 - probability) / (1 - unigram[listed]))
        unigrams.append(f"{np.log10(unigram[i]) if i < n else -99} {previous} {backoff}")
        bigrams.append(f"{np.log10(probability)} {previous} {words[listed]}")
    text = "\n".join(["\\data\\", "\\1-grams:", *unigrams, "\\2-grams:", *bigrams, "\\end\\"])
    assert np.allclose(np.exp(read(tmp_path_factory.getbasetemp(), text).log_probs).sum(axis=1), 1)


@pytest.mark.filterwarnings("ignore::robustlib.RobustlibWarning")
@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    st.integers(0, len(ARPA)), st.integers(0, 9), st.sampled_from(["", " ", "\n", "inf", "-inf ", "9", "."])
)
def test_any_damage_gives_a_finite_model_or_a_message(tmp_path_factory, position, cut, insert):
    with contextlib.suppress(RobustlibError):
        bigram = read(tmp_path_factory.getbasetemp(), ARPA[:position] + insert + ARPA[position + cut :])
        assert np.isfinite(bigram.log_probs).all()


def test_the_model_of_an4_is_a_uniform_loop(an4):
    bigram = read_arpa(fetch(resources()["an4"]) / "etc" / "an4.lm")
    assert len(bigram.words) == 104
    assert np.allclose(np.exp(bigram.log_probs[:-1]), 1 / 106, rtol=1e-3)


def test_a_gzipped_model_is_the_same_model(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(ARPA.encode()))
    assert np.array_equal(read_arpa(tmp_path / "a.gz").log_probs, read(tmp_path, ARPA).log_probs)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"Trie Language Model\3\0\0", "binary.*Sphinx.*ARPA"),
        (b"\x11\0\0\0Darpa Trigram LM\0", "binary.*Sphinx"),
        (gzip.compress(b"mmap lm format version 5\n\0"), "binary.*KenLM"),
        (b"\\data\\\nngram 1=200003\n", "has 200003 words"),
    ],
    ids=["trie", "dmp", "kenlm", "large"],
)
def test_a_binary_or_large_model_is_named_from_its_beginning(tmp_path, content, message):
    (tmp_path / "a.lm").write_bytes(content)
    with pytest.raises(RobustlibError, match=message):
        read_arpa(tmp_path / "a.lm")


def test_no_word_is_lost_without_a_warning(tmp_path, small, small_continuous):
    with pytest.warns(RobustlibWarning, match=r"dropped.*: p\.m\.$"):
        read(tmp_path, ARPA.replace("<unk>", "p.m."))
    recognizer = replace(small_continuous, language_model=read(tmp_path, ARPA.replace("<unk>", "quince")))
    with pytest.warns(RobustlibWarning, match="never recognised: QUINCE$"):
        recognizer.recognize(small.dev[0])
