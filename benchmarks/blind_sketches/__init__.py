"""Invented drawings that were written and labelled without sight of how sketches are judged."""
