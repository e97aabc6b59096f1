// A browser goes straight on. A program that only previews the link runs no script, and leaves it unspent.
document.querySelector("form").requestSubmit();
