"""Real recordings, and simulated ones for tests that are not about detection."""

from functools import cache

import numpy as np

from detection.corpus import read_corpus
from detection.recordings import read_recording
from detection.samples import Stream
from tests.needs import shared
from wecare.demo import motion


def sisfall_file(activity):
    return shared(f"data/native/sisfall/SA01/{activity}_SA01_R01.txt")


@cache
def sisfall(activity):
    recording = read_recording(sisfall_file(activity))
    return Stream(recording.acc_g, recording.rate_hz, recording.gyro_dps)


def simulated_fall(seed=0):
    """26 s at 50 Hz, with the impact at 8 s."""
    random = np.random.default_rng(seed)
    return Stream(np.concatenate([motion.walking(6, random), motion.falling(random)]), motion.RATE_HZ)


def simulated_rest(seconds, seed=0):
    return Stream(motion.resting(seconds, np.random.default_rng(seed)), motion.RATE_HZ)


@cache
def _data_set(name):
    return read_corpus(shared(f"data/corpus/{name}"))


def corpus_trial(subject, name, position):
    trials = _data_set(subject.partition("/")[0])
    return next(
        each for each in trials if (each.subject, each.name, each.position) == (subject, name, position)
    )
