# `local` holds the package that `conda build packaging/conda` makes.
channels:
  - local
  - conda-forge
  - bioconda
dependencies:
  - layout-robust=0.1.0
