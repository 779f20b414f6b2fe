"""Writes apps/decks/grains.tiff, the manual's sample scan: overlapping balls, as a segmented TIFF stack."""

import random
from pathlib import Path

import numpy as np
from PIL import Image

VOXELS, BALLS, RADII = 48, 75, (5, 8)
LABELS = (128, 255)


def balls() -> list[tuple[list[float], float]]:
    """Each ball's centre (x y z) and radius, in voxels."""
    draw = random.Random(1)
    return [([draw.uniform(0, VOXELS) for _ in range(3)], draw.uniform(*RADII)) for _ in range(BALLS)]


def main() -> None:
    z, y, x = np.indices((VOXELS,) * 3) + 0.5
    labels = np.zeros(x.shape, np.uint8)
    for number, (centre, radius) in enumerate(balls()):
        inside = (x - centre[0]) ** 2 + (y - centre[1]) ** 2 + (z - centre[2]) ** 2 < radius**2
        labels[inside] = LABELS[number % len(LABELS)]
    first, *rest = map(Image.fromarray, labels)
    path = Path(__file__).resolve().parents[1] / "apps" / "decks" / "grains.tiff"
    first.save(path, save_all=True, append_images=rest, compression="tiff_adobe_deflate")


if __name__ == "__main__":
    main()
