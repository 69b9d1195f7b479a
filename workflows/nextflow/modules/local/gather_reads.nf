process GATHER_READS {
    tag "${meta.id}"
    label 'process_single'

    conda "${projectDir}/../snakemake/environment.yml"

    input:
    tuple val(meta), path(reads, stageAs: 'reads/*')

    output:
    tuple val(meta), path("*.fq.gz"), emit: reads

    script:
    """
    gather_reads.py ${reads} "${meta.id}.fq.gz"
    """

    stub:
    """
    echo | gzip > "${meta.id}.fq.gz"
    """
}
