"""Translates a plant's statements to a `Program`: procedures of nodes that work on memory."""
