//! Text to tokens: regular expressions, REPP, YY lattices and part-of-speech tags.
