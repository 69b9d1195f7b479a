# For scoring against a reference. layout-robust itself comes from the PATH.
channels:
  - conda-forge
  - bioconda
dependencies:
  - bwa=0.7.17
  - samtools=1.16
