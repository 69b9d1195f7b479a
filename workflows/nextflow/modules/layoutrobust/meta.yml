name: layoutrobust
description: Lay out long reads from their all-vs-all overlaps, by robust seriation
keywords:
  - assembly
  - layout
  - long reads
  - nanopore
  - pacbio
tools:
  - layout-robust:
      description: Lay out long reads from minimap overlaps by robust seriation
      # The paper whose methods it implements.
      doi: "10.48550/arXiv.1806.00664"
      licence: ["MIT"]
      identifier: ""
input:
  - - meta:
        type: map
        description: Facts about the sample, such as `[ id:'sample1' ]`
    - reads:
        type: file
        description: The reads, in one file or a folder of files
        pattern: "*.{fa,fasta,fq,fastq,bam}{,.gz}"
        ontologies: []
    - paf:
        type: file
        description: Their overlaps, in one file or a list of files
        pattern: "*.paf{,.gz}"
        ontologies: []
output:
  layout:
    - - meta:
          type: map
          description: Facts about the sample, such as `[ id:'sample1' ]`
      - "*.layout.tsv":
          type: file
          description: Where each read lies on its contig
          pattern: "*.layout.tsv"
          ontologies: []
  fasta:
    - - meta:
          type: map
          description: Facts about the sample, such as `[ id:'sample1' ]`
      - "*.contigs.fa.gz":
          type: file
          description: Unpolished contigs
          pattern: "*.contigs.fa.gz"
          ontologies: []
  gfa:
    - - meta:
          type: map
          description: Facts about the sample, such as `[ id:'sample1' ]`
      - "*.contigs.gfa.gz":
          type: file
          description: The contigs and their links
          pattern: "*.contigs.gfa.gz"
          ontologies: []
  unplaced:
    - - meta:
          type: map
          description: Facts about the sample, such as `[ id:'sample1' ]`
      - "*.unplaced.tsv":
          type: file
          description: The reads that are on no contig, with the reasons
          pattern: "*.unplaced.tsv"
          ontologies: []
  summary:
    - - meta:
          type: map
          description: Facts about the sample, such as `[ id:'sample1' ]`
      - "*.summary.json":
          type: file
          description: Thresholds, what each stage kept, and each contig's figures
          pattern: "*.summary.json"
          ontologies: []
  report:
    - - meta:
          type: map
          description: Facts about the sample, such as `[ id:'sample1' ]`
      - "*.report.html":
          type: file
          description: A page with the verdict and figures
          pattern: "*.report.html"
          ontologies: []
  multiqc:
    - - meta:
          type: map
          description: Facts about the sample, such as `[ id:'sample1' ]`
      - "*_mqc.json":
          type: file
          description: Headline figures for MultiQC
          pattern: "*_mqc.json"
          ontologies: []
  versions_layoutrobust:
    - - ${task.process}:
          type: string
          description: The process
      - layout-robust:
          type: string
          description: The tool
      - layout-robust --version | cut -d ' ' -f 2:
          type: eval
          description: Its version
topics:
  versions:
    - - ${task.process}:
          type: string
          description: The process
      - layout-robust:
          type: string
          description: The tool
      - layout-robust --version | cut -d ' ' -f 2:
          type: eval
          description: Its version
authors:
  - The layout-robust contributors
