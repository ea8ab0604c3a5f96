"""The general model, from three corpora to a recogniser for each band of frequencies."""

from pathlib import Path

import numpy as np
from tqdm import tqdm

import robustlib as rl
from general_model import mixtures, speech
from general_model.network import train_network
from general_model.styles import QUIET, Piece, Studio, pauses_of
from robustlib.frontend.activity import speech_weights
from robustlib.frontend.normalization import SpeechMean
from robustlib.recognizer.neural import NeuralScorer
from robustlib.recognizer.word_models import WordModels

# Neither is the AN4 model's front end: a stored method's front end tells which model it was fitted to.
WIDE = rl.FrontEnd(layout="vector", delta="regression", high=6800.0)
NARROW = rl.FrontEnd(layout="vector", delta="regression", high=3700.0, n_bands=30)
# For each corpus: copies in the wide band and the narrow, and the range of their speaking rates. Read
# sentences are slowed, since a word said alone takes half as long again.
COPIES = {"librispeech": (4, 2, (0.6, 1.05)), "an4": (10, 5, (0.75, 1.35)), "commands": (4, 2, (0.8, 1.4))}
NOISE_CLIPS, N_SENONES, N_COMPONENTS, N_EPOCHS = 1000, 1000, 8, 2
# Chosen on the development talkers of Speech Commands and AN4.
NEURAL_WEIGHT, SEARCH = 4.0, {"language_weight": 48.0, "beam": 800.0}


def general_model(librispeech: Path, commands: Path) -> list[rl.Recognizer]:
    """The recognisers for `WIDE` and `NARROW` audio, with AN4's vocabulary."""
    an4 = rl.load_corpus("an4", fallback=False)
    monophones, bands = styled_speech(an4, speech.librispeech(librispeech), speech.speech_commands(commands))
    means = [_normalize(pieces, front_end) for pieces, front_end in zip(bands, (WIDE, NARROW), strict=True)]
    models = mixtures.tie(monophones, *_frames(bands[0], WIDE), N_SENONES)
    examples = [[(piece.cepstra, models.table.flat[piece.states]) for piece in pieces] for pieces in bands]
    frames = np.bincount(np.concatenate([senones for each in examples for _, senones in each]))
    networks = train_network(examples, frames / frames.sum(), N_EPOCHS)
    recognizers = []
    for front_end, pieces, mean, layers in zip((WIDE, NARROW), bands, means, networks, strict=True):
        # The blind methods predict what noise does to clean speech, so the Gaussians hear no other.
        features, states = _frames([piece for piece in pieces if piece.snr >= QUIET], front_end)
        senones = models.table.flat[states]
        recognizers.append(
            rl.Recognizer(
                front_end=front_end,
                normalization=(mean,),
                word_models=models,
                model=mixtures.fit_mixtures(models, features, senones, N_COMPONENTS),
                senone_frames=np.bincount(senones),
                neural=NeuralScorer(layers=layers, weight=NEURAL_WEIGHT),
                **SEARCH,
            )
        )
    return recognizers


def styled_speech(
    an4: rl.Dataset, librispeech: rl.Corpus, commands: dict[str, rl.Corpus]
) -> tuple[WordModels, list[list[Piece]]]:
    """Monophones for AN4's words with every phone of English, and the pieces of speech for each band."""
    corpora = {"librispeech": librispeech, "an4": an4.train, "commands": commands["train"]}
    aligner, guessed = speech.train_aligner(librispeech + an4.train + commands["train"], an4.lexicon)
    labelled = {name: list(speech.labelled(corpus, aligner, guessed)) for name, corpus in corpora.items()}
    # Real pauses go behind all the speech, or the network would take them for a sign of the ten commands.
    studio = Studio(commands["noise train"], pauses_of(labelled["commands"]), seed=0)
    bands = [[studio.nobody(each) for _ in range(n * NOISE_CLIPS)] for each, n in ((WIDE, 4), (NARROW, 2))]
    for name, (*copies, tempo) in COPIES.items():
        for recording in tqdm(labelled[name], desc=name, mininterval=30):
            for pieces, front_end, n in zip(bands, (WIDE, NARROW), copies, strict=True):
                pieces += [piece for _ in range(n) for piece in studio.pieces(recording, front_end, tempo)]
    monophones = WordModels.monophones(aligner.lexicon, speech.N_STATES)
    return WordModels(an4.lexicon, monophones.phones, monophones.table, monophones.stay), bands


def _normalize(pieces: list[Piece], front_end: rl.FrontEnd) -> SpeechMean:
    """Find the prior mean, and normalise each piece in place as a recording of its own."""
    sample = [piece.cepstra for piece in pieces[::20] if piece.snr >= QUIET]
    means = [np.average(c, axis=0, weights=speech_weights(front_end.frame_level(c))) for c in sample]
    mean = SpeechMean(prior=np.mean(means, axis=0))
    for i, piece in enumerate(pieces):
        pieces[i] = piece._replace(cepstra=mean.subtract([piece.cepstra], front_end).astype(np.float32))
    return mean


def _frames(pieces: list[Piece], front_end: rl.FrontEnd) -> tuple[np.ndarray, np.ndarray]:
    features = np.vstack([front_end.features(piece.cepstra) for piece in pieces])
    return features, np.concatenate([piece.states for piece in pieces])
