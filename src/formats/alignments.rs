//! Reading alignments of reads to a reference.
