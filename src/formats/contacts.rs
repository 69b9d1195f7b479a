//! Reading Hi-C contact matrices, bins and copy numbers.
