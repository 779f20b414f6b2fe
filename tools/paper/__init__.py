"""The experiments of Coco and Russo's paper, for tools/validate."""
