"""Linear layers in 8-bit integers, which most processors multiply several times as fast.

Each subword has a scale of its own, so its vector does not depend on what else is in the batch.
"""

import time
from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import torch
from torch import Tensor, nn

Product: TypeAlias = Callable[[Tensor, Tensor], Tensor]
LEVELS = 127
MOVED = 1 / 3  # the share of the excess bits that moves; XLM-R then agrees best with full precision


class Int8Linear(nn.Module):  # type: ignore[misc]
    """Stands in for a linear layer. `seen` has some of its inputs, as (subwords, features).

    A few features of a transformer are far greater than the rest, and would leave those no levels.
    So each loses its usual value, and part of its remaining excess is moved into the weights
    (SmoothQuant, Xiao and others 2023).
    """

    def __init__(self, linear: nn.Linear, seen: Tensor) -> None:
        super().__init__()
        self.weight = linear.weight.detach()
        # Rounded values come out the same on every machine.
        usual = torch.round(4 * seen.median(dim=0).values) / 4
        peaks = (seen - usual).abs().amax(dim=0)
        excess = torch.log2(peaks / peaks.median().clamp(1e-9)).clamp(0)
        self.damping = torch.exp2(-torch.round(MOVED * excess))
        self.shift = -usual * self.damping
        self.bias = nn.functional.linear(usual, self.weight, linear.bias)
        self._rounded: tuple[Tensor, Tensor] | None = None  # a layer that never runs needs none

    def forward(self, inputs: Tensor) -> Tensor:
        self._rounded = self._rounded or _rounded(self.weight / self.damping)
        weights, steps = self._rounded
        rows, scales = _rounded(torch.addcmul(self.shift, inputs.flatten(0, -2), self.damping))
        outputs = _fastest_product()(rows, weights.T).float().mul_(scales)
        torch.addcmul(self.bias, outputs, steps.T, out=outputs)
        return outputs.view(*inputs.shape[:-1], -1)


def _rounded(rows: Tensor) -> tuple[Tensor, Tensor]:
    """Return each row as integers, and what one step of them is worth. It writes over `rows`."""
    sizes = torch.maximum(rows.amax(dim=1, keepdim=True), -rows.amin(dim=1, keepdim=True))
    scales = sizes.clamp_(1e-12) / LEVELS
    return rows.div_(scales).round_().to(torch.int8), scales


def _in_floats(rows: Tensor, weights: Tensor) -> Tensor:
    return rows.float() @ weights.float()


@cache
def _fastest_product() -> Product:
    """Return torch's integer product where this processor has a fast and exact one. Else floats
    give the same sums."""
    rows = (torch.arange(128 * 512).view(128, 512) * 37 % (2 * LEVELS + 1) - LEVELS).to(torch.int8)

    def seconds(product: Product) -> float:
        started = time.perf_counter()
        product(rows, rows.T)
        return time.perf_counter() - started

    try:
        exact = torch.equal(torch._int_mm(rows, rows.T).float(), _in_floats(rows, rows.T))
    except (AttributeError, RuntimeError):
        exact = False
    products = [torch._int_mm, _in_floats] if exact else [_in_floats]
    return min(products, key=lambda product: min(seconds(product) for _ in range(5)))
