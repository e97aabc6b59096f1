"""Cameras by room: who may look and when, the relay of pictures, and the record of who looked."""
