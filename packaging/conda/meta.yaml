{% set version = "0.1.0" %}

package:
  name: layout-robust
  version: {{ version }}

# To submit this to bioconda, put a release's `url` and `sha256` here, and add `about: home`.
source:
  git_url: ../..

build:
  number: 0
  run_exports:
    - {{ pin_subpackage("layout-robust", max_pin="x.x") }}

requirements:
  build:
    - {{ compiler("c") }}
    - {{ stdlib("c") }}
    - {{ compiler("rust") }}

test:
  source_files:
    - fixtures/lambda.fa.gz
    - fixtures/lambda.paf.gz
  commands:
    - layout-robust --version
    - layout-robust fixtures/lambda.paf.gz | grep ctg000001l
    - layout-robust assemble fixtures/lambda.fa.gz -o phage

about:
  summary: Lay out long reads from minimap overlaps by robust seriation
  license: MIT
  license_family: MIT
  license_file:
    - LICENSE
    - THIRDPARTY.txt
