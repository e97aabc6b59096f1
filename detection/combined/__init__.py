"""The parts of the default detector, `detection.detectors.combined`."""
