"""Decides the shape of a plant's code and of its memory, before any of it is translated."""
