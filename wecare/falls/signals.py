from django.dispatch import Signal

# With `window`, once, in the transaction that stores its deciding detector's first verdict.
# A receiver that writes needs a savepoint of its own, so that its failure cannot cost the alarm.
judged = Signal()
