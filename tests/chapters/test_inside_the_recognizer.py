"""What chapter 3 draws is what the recogniser does."""

from dataclasses import replace

import numpy as np
import pytest

import robustlib as rl
from robustlib.chapters.recognizer.inside import Question, race, read_tree
from robustlib.frontend.cepstra import FrontEnd


@pytest.fixture(scope="module")
def within_word(small):
    return rl.train(small.train, small.lexicon, units="within-word")


def test_a_tree_leads_every_triphone_to_its_own_senone(within_word):
    models = within_word.word_models
    sizes = [len(np.unique(models.table[:, phone, :, 0])) for phone in range(len(models.phones))]
    phone = int(np.argmax(sizes))
    tree = read_tree(models, models.phones[phone], 0)
    assert isinstance(tree, Question)
    for context, senone in np.ndenumerate(models.table[:, phone, :, 0]):
        node = tree
        while isinstance(node, Question):
            node = node.yes if node.answers[context] else node.no
        assert node == senone


def test_the_race_finds_the_searchs_best_path_and_a_beam_saves_work(small, within_word):
    utterance = small.test[0]
    whole, pruned = (race(within_word, within_word.scores(utterance), b) for b in (np.inf, 100))
    assert whole.score == pytest.approx(within_word.recognize(utterance).score, abs=0.01)
    assert pruned.alive < whole.alive / 2


@pytest.mark.parametrize("beam", [np.inf, 140, 80])
def test_the_search_drops_the_paths_that_the_race_drops(small, within_word, beam):
    for utterance in small.test[:5]:
        wanted = race(within_word, within_word.scores(utterance), beam).score
        assert replace(within_word, beam=beam).recognize(utterance).score == pytest.approx(wanted, abs=0.01)


def test_the_prefaces_sound_has_the_cepstra_that_it_was_given(small):
    pytest.importorskip("matplotlib")
    from robustlib.chapters.preface import as_sound

    front_end, utterance = FrontEnd(), small.test[0]
    cepstra = front_end.cepstra(utterance)
    wanted = cepstra.copy()
    wanted[len(wanted) // 2 :, :3] += -6, 5, 3
    made = front_end.cepstra(as_sound(wanted, utterance, front_end))
    assert np.abs(made - wanted).mean() < 0.1 * np.abs(cepstra - wanted).mean()
