"""The rows of the accuracy table, in a module for each command."""

from . import exact, find, mask, search, tandem

ROWS = [row for command in (find, exact, tandem, search, mask) for row in command.ROWS]
