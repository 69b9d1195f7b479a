//! Overlaps between reads of a made-up genome.
