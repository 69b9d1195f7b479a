//! Contact matrices of genomes with duplicated bins.
