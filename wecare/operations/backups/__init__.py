"""One archive for both databases: `saving` makes it, and `restoring` reads it into an empty installation."""
