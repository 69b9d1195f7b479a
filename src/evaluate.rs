//! Scoring a layout against alignments to a reference.
