"""Load the Kokoro model, cut it in two where its lengths, F0 and energy can be changed, and run it."""

import json
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ttsprosody.core.files import read_text
from ttsprosody.core.units import Floats, Ints
from ttsprosody.engines.kokoro.fusion import fuse_operators
from ttsprosody.engines.neural.hub import damaged_error
from ttsprosody.engines.neural.onnx_session import OnnxModel, Session

# Tensors of the model.
LENGTHS = "/encoder/Clip_output_0"
F0 = "/encoder/F0_proj/Conv_output_0"
ENERGY = "/encoder/N_proj/Conv_output_0"
CONTENT_BY_SLOT, CONTENT_BY_FRAME = "/encoder/text_encoder/Transpose_2_output_0", "/encoder/MatMul_1_output_0"
PAD = 0


class Encoding(NamedTuple):
    """What the encoder gives. There is a slot for each symbol, and one for a pad at each end."""

    lengths: Ints  # in frames
    content: Floats  # the features that the decoder speaks, one row a slot
    f0: Floats  # in Hz, two values a frame
    energy: Floats  # likewise, as a logarithm


class Network:
    """The loaded Kokoro model, which all voices share. A voice is the `style` that each part is given."""

    def __init__(self, path: Path, tokenizer: Path) -> None:
        self.symbol_ids = read_symbol_ids(tokenizer)
        model = OnnxModel(path, "Kokoro model")
        with model.reporting_damage():
            fuse_operators(model.proto.graph)
        encoded = {"lengths": LENGTHS, "content": CONTENT_BY_SLOT, "f0": F0, "energy": ENERGY}
        self._encoder = Session(model, {}, encoded)
        self._decoder = Session(
            model, {"content": CONTENT_BY_FRAME, "f0": F0, "energy": ENERGY}, {"samples": "waveform"}
        )

    def encode(self, symbols: Sequence[str], style: Floats, speed: float = 1.0) -> Encoding:
        """Run the encoder on at most 510 symbols. It divides the lengths by `speed`, and then rounds them."""
        ids = np.array([[PAD, *(self.symbol_ids[symbol] for symbol in symbols), PAD]], np.int64)
        lengths, content, f0, energy = self._encoder.run(
            input_ids=ids, style=style, speed=np.array([speed], np.float32)
        )
        return Encoding(lengths.ravel().astype(int), content[0].T, f0.ravel().astype(float), energy.ravel())

    def decode(self, content: Floats, f0: Floats, energy: Floats, style: Floats) -> Floats:
        """Make the samples for `content`, which has one row a frame."""
        [samples] = self._decoder.run(
            content=content.T[None].astype(np.float32),
            f0=f0[None, None].astype(np.float32),
            energy=energy[None, None].astype(np.float32),
            style=style,
        )
        return samples.ravel().astype(float)


@lru_cache(maxsize=2)
def load_network(path: Path, tokenizer: Path) -> Network:
    """Load a model, or return the cached one."""
    return Network(path, tokenizer)


def read_symbol_ids(tokenizer: Path) -> dict[str, int]:
    """Read the number of each symbol from the model's tokenizer.json."""
    text = read_text(tokenizer)
    try:
        ids = {symbol: int(number) for symbol, number in json.loads(text)["model"]["vocab"].items()}
        if not ids.keys() >= set(" ,.ˈˌə"):
            raise ValueError("these are another model's symbols")
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise damaged_error(tokenizer, "Kokoro tokenizer") from error
    return ids
