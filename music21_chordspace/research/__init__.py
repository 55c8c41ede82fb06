"""Corpora, training and the paper's tables. Only this package imports gensim or torch."""
