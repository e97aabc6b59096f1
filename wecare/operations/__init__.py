"""Keeps an installation running for years: retention, backups, erasure, metrics and checks."""
