"""Hidden Markov models, their training and the search (chapter 3)."""
