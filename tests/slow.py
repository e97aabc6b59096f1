"""What `make test` leaves out and `make test-all` runs, by how a test's id starts after "tests/"."""

SLOW = (
    # Real processes and browsers. test_fall_to_sms.py stays, for the way through them.
    "end_to_end/",
    "faults/",
    "frontend/test_push_control.py",
    # Long replays
    "alarms/test_predefined.py::test_a_wearable_on_the_bedside_table",
    "alarms/test_real_homes.py",
    "demo/test_history.py",
    "falls/test_live_equals_offline.py",
    # Searches at random
    "alarms/test_always_a_next_step.py",
    "security/test_fuzz_",
    # Training
    "detection/test_training.py::test_detectors_trained_on_other_people",
    # Migrating back and forth
    "operations/test_backups.py::test_a_backup_that_an_earlier_release_made",
    "test_upgrades.py",
)
