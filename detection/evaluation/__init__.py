"""Scores detectors on people whom they have not seen. docs/evaluation.md defines every figure."""
