"""The settings that trained the shipped recogniser."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    # Five times as many steps gain nothing on chords, and learn the training pieces' keys by heart.
    steps: int = 2_500
    width: int = 40
    learning_rate: float = 0.012
    weight_decay: float = 0.05
    dropout: float = 0.2
    seed: int = 1
