"""The settings that trained the shipped recogniser."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    steps: int = 12_000
    width: int = 40
    learning_rate: float = 0.015
    weight_decay: float = 0.03
    dropout: float = 0.1
    seed: int = 1
