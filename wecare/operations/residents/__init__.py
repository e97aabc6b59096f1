"""One resident's data: `places` says where it is, and `export` and `erasure` both go by that."""
