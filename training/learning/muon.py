"""Muon: momentum whose matrix is made nearly orthogonal, so that every direction of a layer learns at one pace.

PyTorch's own always works in bfloat16, which takes seven times as long on a processor that lacks it.
"""

from collections.abc import Iterable
from typing import Any

import torch

from .network import HAS_BFLOAT16

_MOMENTUM = 0.95
_QUINTIC, _ROUNDS = (3.4445, -4.775, 2.0315), 5  # Newton-Schulz steps that bring each singular value near to 1
_ADAM_SIZE = 0.2  # the root mean square of a step of Adam, so that both take the same rate
_TINY = 1e-7


def _orthogonal(matrix: torch.Tensor) -> torch.Tensor:
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonal(matrix.T).T
    matrix, (first, third, fifth) = matrix / (matrix.norm() + _TINY), _QUINTIC
    matrix = matrix.bfloat16() if HAS_BFLOAT16 else matrix
    for _ in range(_ROUNDS):
        gram = matrix @ matrix.T
        matrix = torch.addmm(matrix, torch.addmm(gram, gram, gram, beta=third, alpha=fifth), matrix, beta=first)
    return matrix.float()


class Muon(torch.optim.Optimizer):
    def __init__(self, matrices: Iterable[torch.Tensor], rate: float, decay: float) -> None:
        super().__init__(matrices, {"lr": rate, "decay": decay})

    @torch.no_grad()
    def step(self, closure: Any = None) -> Any:
        for group in self.param_groups:
            for matrix in group["params"]:
                momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
                momentum.lerp_(matrix.grad, 1 - _MOMENTUM)
                change = _orthogonal(matrix.grad.lerp(momentum, _MOMENTUM)) * _ADAM_SIZE * max(matrix.shape) ** 0.5
                matrix -= group["lr"] * (change + group["decay"] * matrix)
