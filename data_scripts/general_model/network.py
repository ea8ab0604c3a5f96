"""Train `robustlib.recognizer.neural.NeuralScorer` with PyTorch, which nothing else needs."""

import numpy as np
import torch
from torch import nn
from torch.nn import functional
from tqdm import tqdm

from robustlib.recognizer.neural import REACH, STRIDE

WIDTH, DEPTH = 256, 5
_BATCH_FRAMES = 3000

Examples = list[tuple[np.ndarray, np.ndarray]]  # normalised cepstra, and the senone of each frame


class Network(nn.Module):
    """Each band of frequencies has a first layer of its own, and shares the rest."""

    def __init__(self, n_bands: int, n_cepstra: int, n_senones: int) -> None:
        super().__init__()
        self.first = nn.ModuleList(nn.Linear((2 * REACH + 1) * n_cepstra, WIDTH) for _ in range(n_bands))
        self.middle = nn.ModuleList(nn.Linear(3 * WIDTH, WIDTH) for _ in range(DEPTH))
        self.last = nn.Linear(WIDTH, n_senones)

    def forward(self, x: torch.Tensor, band: int, phase: int) -> torch.Tensor:
        """Logits for every `STRIDE`th frame from `phase` on, which need no others."""
        windows = functional.pad(x, (0, 0, REACH, REACH)).unfold(1, 2 * REACH + 1, 1)[:, phase::STRIDE]
        hidden = self.first[band](windows.transpose(2, 3).flatten(2)).relu()
        for layer in self.middle:
            padded = functional.pad(functional.layer_norm(hidden, [WIDTH]), (0, 0, 1, 1))
            hidden = hidden + layer(torch.cat([padded[:, :-2], padded[:, 1:-1], padded[:, 2:]], 2)).relu()
        return self.last(functional.layer_norm(hidden, [WIDTH]))


def train_network(bands: list[Examples], priors: np.ndarray, n_epochs: int) -> list[tuple[np.ndarray, ...]]:
    """The layers of a `NeuralScorer` for each band. `priors` (senones,) are the senones' shares of frames."""
    rng = np.random.default_rng(0)
    torch.manual_seed(0)
    spreads = [np.vstack([cepstra for cepstra, _ in examples[::20]]).std(axis=0) for examples in bands]
    network = Network(len(bands), len(spreads[0]), len(priors))
    batches = [batch for _ in range(n_epochs) for batch in _batches(bands, rng)]
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimizer, 2e-3, len(batches), pct_start=0.05, anneal_strategy="linear"
    )
    for turn, (band, examples) in enumerate(tqdm(batches, desc="network", mininterval=30)):
        length, phase = len(examples[0][0]), turn % STRIDE
        x = np.stack([cepstra[:length] for cepstra, _ in examples]) / spreads[band]
        x += 0.2 * rng.standard_normal((len(x), 1, x.shape[2]), np.float32)  # a mean is never quite right
        senones = np.stack([senones[phase:length:STRIDE] for _, senones in examples])
        logits = network(torch.from_numpy(x), band, phase)
        optimizer.zero_grad()
        functional.cross_entropy(logits.flatten(0, 1), torch.from_numpy(senones).long().flatten()).backward()
        optimizer.step()
        schedule.step()
    return [_layers(network, band, spread, priors) for band, spread in enumerate(spreads)]


def _batches(bands: list[Examples], rng: np.random.Generator) -> list[tuple[int, Examples]]:
    """Examples of nearly one length, shortest first, so that little is lost by cutting them to the same."""
    batches = []
    for band, examples in enumerate(bands):
        lengths = np.array([len(cepstra) for cepstra, _ in examples])
        order = np.argsort(lengths + rng.random(len(lengths)))
        groups = np.split(order, 1 + np.flatnonzero(np.diff(lengths[order].cumsum() // _BATCH_FRAMES)))
        batches += [(band, [examples[i] for i in group]) for group in groups]
    return [batches[i] for i in rng.permutation(len(batches))]


def _layers(network: Network, band: int, spread: np.ndarray, priors: np.ndarray) -> tuple[np.ndarray, ...]:
    modules = [network.first[band], *network.middle, network.last]
    layers = [torch.vstack([module.weight.T, module.bias]).detach().numpy() for module in modules]
    layers[0][:-1] /= np.tile(spread, 2 * REACH + 1)[:, None]
    layers[-1][-1] -= np.log(priors)
    return tuple(layers)
