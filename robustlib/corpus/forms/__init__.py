"""The forms that a list of transcripts comes in. `robustlib.corpus.transcripts` chooses among them."""
