from django.dispatch import Signal

# With `window`, once, in the transaction that stores its deciding detector's first verdict.
judged = Signal()
