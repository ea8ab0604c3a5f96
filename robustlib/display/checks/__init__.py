"""The checkers of the book's code exercises, one module for each chapter."""
