# layout-robust itself comes from the PATH.
channels:
  - conda-forge
  - bioconda
dependencies:
  - bwa=0.7.17
  - minimap2=2.24
  - python=3.11
  - racon=1.5.0
  - samtools=1.16
