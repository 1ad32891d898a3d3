"""The rows of the accuracy table, in a module for each command."""

from . import annotate, dotplot, exact, families, find, mask, search, tandem

ROWS = [row for command in (find, exact, tandem, search, dotplot, families, annotate, mask) for row in command.ROWS]
