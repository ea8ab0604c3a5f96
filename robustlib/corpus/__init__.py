"""Utterances with their transcripts, and the lexicon that spells them in phones."""
