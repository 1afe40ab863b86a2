"""Readers and writers of label, contour and subtitle files, and the phone sets that they use."""
