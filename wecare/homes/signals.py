from django.dispatch import Signal

# Sent with `home`, inside a transaction, once an admin has added or changed its sensors, rooms or residents.
equipped = Signal()
