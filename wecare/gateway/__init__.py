"""Programs that run in a home and talk to the server. They import no Django."""
