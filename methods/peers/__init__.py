"""Races against other software, for the study `speed`. Not part of the public interface."""
