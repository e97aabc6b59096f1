from django.dispatch import Signal

# Sent with `delivery`, inside the transaction that records an attempt to send it.
attempted = Signal()
