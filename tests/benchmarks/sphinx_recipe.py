"""Train and run Debian's CMU Sphinx on AN4 with its default settings."""

import re
import shutil
import sys
from pathlib import Path

from measuring import measure

TRAINING_STAGES = (
    "comp_feat,verify,vector_quantize,ci_hmm,cd_hmm_untied,buildtrees,prunetree,"
    "cd_hmm_tied,deleted_interpolation"
)
PERL = {"PERL_USE_UNSAFE_INC": "1"}
TOOLS = ("sphinxtrain", "sphinx_fe", "pocketsphinx_batch")


def install(prefix):
    """Lay Sphinx out under `prefix` as its scripts expect: Debian keeps them apart from its binaries."""
    if not all(map(shutil.which, TOOLS)):
        sys.exit("The benchmark needs CMU Sphinx: apt-get install sphinxtrain pocketsphinx sphinxbase-utils")
    library = prefix / "lib/sphinxtrain"
    library.mkdir(parents=True)
    for folder in [Path("/usr/lib/sphinxtrain"), *Path("/usr/lib").glob("*-linux-*/sphinxtrain")]:
        for item in folder.iterdir():
            if not (library / item.name).exists():
                (library / item.name).symlink_to(item)
    (library / "sphinx_fe").symlink_to(shutil.which("sphinx_fe"))
    # The decoder's stand-in notes its arguments, so that it can be timed without the Perl around it.
    decoder = library / "pocketsphinx_batch"
    real = shutil.which("pocketsphinx_batch")
    decoder.write_text(f'#!/bin/sh\nprintf "%s\\n" "$@" > decoder_arguments\nexec "{real}" "$@"\n')
    decoder.chmod(0o755)
    (prefix / "bin").mkdir()
    return shutil.copy(shutil.which("sphinxtrain"), prefix / "bin")  # a link would be followed back


def train(sphinxtrain, an4, folder, kind, training, test):
    """Train in `folder` on the corpus `training`, and return the cost. `test` is what `decode` will get."""
    (folder / "etc").mkdir(parents=True)
    for item in (an4 / "etc").iterdir():
        shutil.copyfile(item, folder / "etc" / item.name)
    paths = {path.stem: path.relative_to(an4 / "wav").with_suffix("") for path in an4.glob("wav/*/*/*.wav")}
    for part, corpus, line in (("train", training, "<s> {} </s> ({})\n"), ("test", test, "{} ({})\n")):
        corpus = sorted(corpus, key=lambda utterance: paths[utterance.id])
        (folder / f"etc/an4_{part}.fileids").write_text("".join(f"{paths[u.id]}\n" for u in corpus))
        (folder / f"etc/an4_{part}.transcription").write_text(
            "".join(line.format(u.text, u.id) for u in corpus)
        )
    (folder / "wav").symlink_to(an4 / "wav")
    measure([sphinxtrain, "-t", "an4", "setup"], cwd=folder)
    config = folder / "etc/sphinx_train.cfg"
    text = config.read_text().replace(".lm.DMP", ".lm")
    if kind == "semicontinuous":
        text = text.replace("$CFG_HMM_TYPE = '.cont.';", "$CFG_HMM_TYPE = '.semi.';")
    config.write_text(text)
    return measure([sphinxtrain, "-s", TRAINING_STAGES, "run"], cwd=folder, env=PERL)


def decode(sphinxtrain, folder, repeats):
    """Decode the test set from ready-made cepstra. Returns the least cost and {id: words}."""
    measure([sphinxtrain, "-s", "decode", "run"], cwd=folder, env=PERL)
    command = ["pocketsphinx_batch", *(folder / "decoder_arguments").read_text().splitlines()]
    cost = min((measure(command, cwd=folder) for _ in range(repeats)), key=lambda cost: cost.seconds)
    lines = Path(command[command.index("-hyp") + 1]).read_text().splitlines()
    found = [re.fullmatch(r"(.*)\((\S+) \S+\)", line).groups() for line in lines]
    return cost, {Path(name).name: tuple(words.split()) for words, name in found}
