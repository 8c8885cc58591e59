"""Word vectors from a frozen, pretrained encoder. Only `transformer` and `int8` import torch."""
